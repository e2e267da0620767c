scoria_api_test(fragments.c EACH_ISA LABELS threads
    SHADERS shaders/screen.vert shaders/count.frag shaders/count_early.frag
        shaders/demote_in_call.frag
        shaders/derivatives.frag shaders/dual_source.frag shaders/export_stencil.frag
        shaders/halve_attachment.frag shaders/late_constants.frag shaders/position.frag)
