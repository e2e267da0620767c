layout(binding = 0) uniform Scene {
    mat4 cameras[2]; // The eye's, and the light's.
    vec4 eye;
    vec4 light;
};

layout(push_constant) uniform Object {
    vec4 placement; // Position, and scale.
    float uv_scale;
    float heat;
    int camera;
};
