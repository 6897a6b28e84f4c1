"""Which versions and extensions vkferry offers."""

# The newest core version. Extensions that were promoted into it are offered without being listed.
CORE_VERSION = (1, 3)

# Offered where the real device has them. Their structures and commands cross the wire.
FORWARDED = """
    VK_ARM_rasterization_order_attachment_access
    VK_EXT_attachment_feedback_loop_layout
    VK_EXT_blend_operation_advanced
    VK_EXT_border_color_swizzle
    VK_EXT_color_write_enable
    VK_EXT_conditional_rendering
    VK_EXT_custom_border_color
    VK_EXT_debug_utils
    VK_EXT_depth_clip_control
    VK_EXT_depth_clip_enable
    VK_EXT_depth_range_unrestricted
    VK_EXT_extended_dynamic_state3
    VK_EXT_graphics_pipeline_library
    VK_EXT_image_2d_view_of_3d
    VK_EXT_index_type_uint8
    VK_EXT_line_rasterization
    VK_EXT_load_store_op_none
    VK_EXT_multi_draw
    VK_EXT_multisampled_render_to_single_sampled
    VK_EXT_non_seamless_cube_map
    VK_EXT_pipeline_robustness
    VK_EXT_post_depth_coverage
    VK_EXT_primitive_topology_list_restart
    VK_EXT_primitives_generated_query
    VK_EXT_provoking_vertex
    VK_EXT_queue_family_foreign
    VK_EXT_rasterization_order_attachment_access
    VK_EXT_robustness2
    VK_EXT_shader_atomic_float
    VK_EXT_shader_atomic_float2
    VK_EXT_shader_stencil_export
    VK_EXT_shader_subgroup_ballot
    VK_EXT_shader_subgroup_vote
    VK_EXT_transform_feedback
    VK_EXT_vertex_attribute_divisor
    VK_EXT_vertex_input_dynamic_state
    VK_GOOGLE_decorate_string
    VK_GOOGLE_hlsl_functionality1
    VK_GOOGLE_user_type
    VK_KHR_global_priority
    VK_KHR_pipeline_library
    VK_KHR_push_descriptor
    VK_KHR_shader_clock
""".split()

# Implemented by the client alone, whatever the real device has. Nothing of them crosses the wire.
CLIENT_ONLY = """
    VK_EXT_debug_report
    VK_EXT_headless_surface
    VK_EXT_surface_maintenance1
    VK_EXT_swapchain_maintenance1
    VK_KHR_get_surface_capabilities2
    VK_KHR_incremental_present
    VK_KHR_present_id
    VK_KHR_present_wait
    VK_KHR_surface
    VK_KHR_surface_protected_capabilities
    VK_KHR_swapchain
    VK_KHR_swapchain_mutable_format
    VK_KHR_wayland_surface
    VK_KHR_xcb_surface
    VK_KHR_xlib_surface
""".split()
