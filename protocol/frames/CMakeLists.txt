# Only the headers: the library is loaded when a stream first needs it.
pkg_check_modules(AVCODEC REQUIRED libavcodec libavutil)

add_library(vkf_frames STATIC avcodec.c colour.c decoder.c encoder.c lossless.c meter.c pace.c picture.c)
add_dependencies(vkf_frames vkf_generate)
target_include_directories(vkf_frames SYSTEM PUBLIC ${AVCODEC_INCLUDE_DIRS})
target_link_libraries(vkf_frames PUBLIC vkf_protocol)

# These touch every pixel, and -O2 leaves their loops scalar.
set_source_files_properties(colour.c lossless.c picture.c PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)
