# vkf_find_bundled(NAME MODULE)
#
# Makes the target vkf_NAME for a library that pkg-config knows as MODULE. The driver is mounted into containers that
# may have nothing but the C library, so the library's archive is preferred, if it can be part of a shared object.
function(vkf_find_bundled name module)
    string(MAKE_C_IDENTIFIER ${name} id)
    pkg_check_modules(${id} REQUIRED IMPORTED_TARGET GLOBAL ${module})
    find_file(${id}_ARCHIVE lib${name}.a PATHS ${${id}_LIBDIR} ${${id}_LIBRARY_DIRS} NO_DEFAULT_PATH)
    if(VKFERRY_BUNDLE AND ${id}_ARCHIVE)
        include(CheckLinkerFlag)
        set(CMAKE_REQUIRED_QUIET ON)
        check_linker_flag(C "-shared;LINKER:-z,text,--exclude-libs,ALL,--whole-archive,${${id}_ARCHIVE},--no-whole-archive"
            ${id}_FITS)
    endif()

    add_library(vkf_${name} INTERFACE)
    if(VKFERRY_BUNDLE AND ${id}_FITS)
        target_include_directories(vkf_${name} SYSTEM INTERFACE ${${id}_INCLUDE_DIRS})
        target_link_libraries(vkf_${name} INTERFACE ${${id}_ARCHIVE})
    else()
        target_link_libraries(vkf_${name} INTERFACE PkgConfig::${id})
    endif()
endfunction()
