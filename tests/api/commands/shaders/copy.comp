#version 450
/* Appends the first word of one buffer to a list in another, whose first word is its length. */

layout(binding = 0) buffer List { uint count; uint items[]; } list;
layout(binding = 1) readonly buffer Source { uint word; };

void main()
{
    list.items[list.count++] = word;
}
