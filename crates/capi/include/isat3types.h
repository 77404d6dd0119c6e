/* The scalar types of libisat3. */
#ifndef ISAT3TYPES_H
#define ISAT3TYPES_H

#include <stdint.h>

typedef uint32_t i3_type_t;
typedef uint32_t i3_bool_t;
typedef uint32_t i3_truthval_t;
typedef uint32_t i3_u32_t;
typedef int32_t i3_tframe_t;
typedef int32_t i3_count_t;
typedef int32_t i3_s32_t;
typedef int64_t i3_usecs_t;
typedef int64_t i3_s64_t;
typedef long i3_memsize_t;
typedef double i3_double_t;
typedef char i3_char_t;
typedef int i3_int_t;
typedef void i3_void_t;

#define I3_BOOL_FALSE 0
#define I3_BOOL_TRUE 1

#define I3_TRUTHVAL_FALSE 0
#define I3_TRUTHVAL_TRUE 1
#define I3_TRUTHVAL_UNDEF 2

#endif
