// What libsndfile and FLAC would learn from their configure scripts, for 64-bit Windows and macOS.
#pragma once

#define PACKAGE_NAME "libsndfile"
#define PACKAGE_VERSION "in VEP"
#define COMPILER_IS_GCC 1
#define CPU_IS_BIG_ENDIAN 0
#define CPU_IS_LITTLE_ENDIAN 1
#define WORDS_BIGENDIAN 0
#define CPU_CLIPS_NEGATIVE 0
#define CPU_CLIPS_POSITIVE 0
#define ENABLE_EXPERIMENTAL_CODE 0
#define SIZEOF_INT64_T 8
#define SIZEOF_OFF_T 8
#define HAVE_FSEEKO 1
#define HAVE_GETTIMEOFDAY 1
#define HAVE_GMTIME 1
#define HAVE_INTTYPES_H 1
#define HAVE_LRINT 1
#define HAVE_LRINTF 1
#define HAVE_LROUND 1
#define HAVE_SSIZE_T 1
#define HAVE_STDBOOL_H 1
#define HAVE_STDINT_H 1
#define HAVE_SYS_TIME_H 1
#define HAVE_SYS_TYPES_H 1
#define HAVE_UNISTD_H 1
#define HAVE_MPEG 0
#ifndef HAVE_EXTERNAL_XIPH_LIBS
#define HAVE_EXTERNAL_XIPH_LIBS 1
#endif

#ifdef _WIN32
#define OS_IS_WIN32 1
#define USE_WINDOWS_API 1
#define HAVE_DECL_S_IRGRP 0
#define HAVE_DIRECT_H 1
#define HAVE_IO_H 1
#else
#define OS_IS_WIN32 0
#define USE_WINDOWS_API 0
#define HAVE_DECL_S_IRGRP 1
#define HAVE_FSYNC 1
#define HAVE_GMTIME_R 1
#endif

#define FLAC__HAS_OGG 1
#define FLAC__NO_ASM 1
#define FLAC__HAS_X86INTRIN 0
#define FLAC__HAS_NEONINTRIN 0
#define ENABLE_64_BIT_WORDS 1
