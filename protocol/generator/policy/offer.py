"""Which versions and extensions vkferry offers."""

# The newest core version. Extensions that were promoted into it are offered without being listed.
CORE_VERSION = (1, 4)

# Offered where the real device has them. Their structures and commands cross the wire.
FORWARDED = """
    VK_ARM_rasterization_order_attachment_access
    VK_EXT_attachment_feedback_loop_dynamic_state
    VK_EXT_attachment_feedback_loop_layout
    VK_EXT_blend_operation_advanced
    VK_EXT_border_color_swizzle
    VK_EXT_calibrated_timestamps
    VK_EXT_color_write_enable
    VK_EXT_conditional_rendering
    VK_EXT_custom_border_color
    VK_EXT_debug_utils
    VK_EXT_depth_clip_control
    VK_EXT_depth_clip_enable
    VK_EXT_depth_range_unrestricted
    VK_EXT_descriptor_buffer
    VK_EXT_device_generated_commands
    VK_EXT_dynamic_rendering_unused_attachments
    VK_EXT_extended_dynamic_state3
    VK_EXT_graphics_pipeline_library
    VK_EXT_host_image_copy
    VK_EXT_image_2d_view_of_3d
    VK_EXT_image_sliced_view_of_3d
    VK_EXT_index_type_uint8
    VK_EXT_legacy_vertex_attributes
    VK_EXT_line_rasterization
    VK_EXT_load_store_op_none
    VK_EXT_memory_budget
    VK_EXT_memory_priority
    VK_EXT_mesh_shader
    VK_EXT_multi_draw
    VK_EXT_multisampled_render_to_single_sampled
    VK_EXT_mutable_descriptor_type
    VK_EXT_nested_command_buffer
    VK_EXT_non_seamless_cube_map
    VK_EXT_pageable_device_local_memory
    VK_EXT_pipeline_library_group_handles
    VK_EXT_pipeline_protected_access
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
    VK_EXT_shader_object
    VK_EXT_shader_replicated_composites
    VK_EXT_shader_stencil_export
    VK_EXT_shader_subgroup_ballot
    VK_EXT_shader_subgroup_vote
    VK_EXT_transform_feedback
    VK_EXT_vertex_attribute_divisor
    VK_EXT_vertex_input_dynamic_state
    VK_EXT_ycbcr_image_arrays
    VK_GOOGLE_decorate_string
    VK_GOOGLE_hlsl_functionality1
    VK_GOOGLE_user_type
    VK_KHR_acceleration_structure
    VK_KHR_calibrated_timestamps
    VK_KHR_compute_shader_derivatives
    VK_KHR_deferred_host_operations
    VK_KHR_dynamic_rendering_local_read
    VK_KHR_global_priority
    VK_KHR_index_type_uint8
    VK_KHR_internally_synchronized_queues
    VK_KHR_maintenance7
    VK_KHR_maintenance8
    VK_KHR_pipeline_library
    VK_KHR_push_descriptor
    VK_KHR_ray_query
    VK_KHR_ray_tracing_maintenance1
    VK_KHR_ray_tracing_pipeline
    VK_KHR_ray_tracing_position_fetch
    VK_KHR_shader_clock
    VK_KHR_shader_maximal_reconvergence
    VK_KHR_shader_relaxed_extended_instruction
    VK_KHR_unified_image_layouts
""".split()

# The same, for those that real GPUs have and no software driver does. Only their encoding is tested.
FORWARDED += """
    VK_AMD_buffer_marker
    VK_AMD_gcn_shader
    VK_AMD_gpu_shader_half_float
    VK_AMD_gpu_shader_int16
    VK_AMD_shader_ballot
    VK_AMD_shader_core_properties
    VK_AMD_shader_core_properties2
    VK_AMD_shader_early_and_late_fragment_tests
    VK_AMD_shader_explicit_vertex_parameter
    VK_AMD_shader_image_load_store_lod
    VK_AMD_shader_trinary_minmax
    VK_AMD_texture_gather_bias_lod
    VK_EXT_astc_decode_mode
    VK_EXT_conservative_rasterization
    VK_EXT_depth_bias_control
    VK_EXT_depth_clamp_control
    VK_EXT_depth_clamp_zero_one
    VK_EXT_discard_rectangles
    VK_EXT_filter_cubic
    VK_EXT_fragment_shader_interlock
    VK_EXT_global_priority
    VK_EXT_global_priority_query
    VK_EXT_image_view_min_lod
    VK_EXT_legacy_dithering
    VK_EXT_rgba10x6_formats
    VK_EXT_sample_locations
    VK_EXT_shader_image_atomic_int64
    VK_EXT_shader_tile_image
    VK_EXT_vertex_attribute_robustness
    VK_INTEL_shader_integer_functions2
    VK_KHR_cooperative_matrix
    VK_KHR_depth_clamp_zero_one
    VK_KHR_fragment_shader_barycentric
    VK_KHR_fragment_shading_rate
    VK_KHR_shader_quad_control
    VK_KHR_shader_subgroup_uniform_control_flow
    VK_KHR_workgroup_memory_explicit_layout
    VK_NV_compute_shader_derivatives
    VK_NV_cooperative_matrix
    VK_NV_cooperative_matrix2
    VK_NV_fragment_shader_barycentric
    VK_NV_raw_access_chains
    VK_NV_shader_atomic_float16_vector
    VK_NV_shader_sm_builtins
    VK_NV_shader_subgroup_partitioned
    VK_VALVE_mutable_descriptor_type
""".split()

# Implemented by the client alone, whatever the real device has. Nothing of them crosses the wire.
CLIENT_ONLY = """
    VK_EXT_debug_report
    VK_EXT_headless_surface
    VK_EXT_swapchain_colorspace
    VK_EXT_surface_maintenance1
    VK_EXT_swapchain_maintenance1
    VK_KHR_get_surface_capabilities2
    VK_KHR_incremental_present
    VK_KHR_present_id
    VK_KHR_present_wait
    VK_KHR_surface
    VK_KHR_surface_maintenance1
    VK_KHR_surface_protected_capabilities
    VK_KHR_swapchain
    VK_KHR_swapchain_maintenance1
    VK_KHR_swapchain_mutable_format
    VK_KHR_wayland_surface
    VK_KHR_xcb_surface
    VK_KHR_xlib_surface
""".split()

# The types whose values a device reports, by the table that tells which extension each value comes from.
FILTERED = {
    "vkf_format_features": "VkFormatFeatureFlagBits",
    "vkf_format_features2": "VkFormatFeatureFlagBits2",
    "vkf_image_layouts": "VkImageLayout",
    "vkf_shader_stages": "VkShaderStageFlagBits",
    "vkf_subgroup_features": "VkSubgroupFeatureFlagBits",
}
