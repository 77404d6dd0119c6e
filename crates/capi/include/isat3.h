/* libisat3: an independent implementation of the C API of iSAT3.
 *
 * No function ends the process or installs a signal handler. One that fails returns NULL, ISAT3_RESULT_UNKNOWN, NaN,
 * I3_TRUTHVAL_UNDEF or -1, and leaves a message for isat3_get_last_error. Instances are independent, and each may be
 * used by one thread at a time.
 */
#ifndef ISAT3_H
#define ISAT3_H

#include "isat3types.h"

#ifdef __cplusplus
extern "C" {
#endif

struct isat3;
struct isat3_node;
struct isat3_settings;

#define ISAT3_MAX_TFRAME 1000000000

/* Accepted for compatibility. The search adapts to the problem by itself. */
#define ISAT3_PROBLEM_TYPE_NONE 0
#define ISAT3_PROBLEM_TYPE_GENERIC 1
#define ISAT3_PROBLEM_TYPE_OPEN_FAULTS 2
#define ISAT3_PROBLEM_TYPE_WSA 3

#define ISAT3_RESULT_UNKNOWN 1
#define ISAT3_RESULT_UNSATISFIABLE 2
#define ISAT3_RESULT_SATISFIABLE 3
#define ISAT3_RESULT_SATISFIABLE_WITH_ALL 4
#define ISAT3_RESULT_SATISFIABLE_WITH_SOME 5
#define ISAT3_RESULT_CANDIDATE_SOLUTION 6
#define ISAT3_RESULT_SAFE 7
#define ISAT3_RESULT_UNSAFE 8
#define ISAT3_RESULT_UNSAFE_WITH_ALL 9
#define ISAT3_RESULT_UNSAFE_WITH_SOME 10
#define ISAT3_RESULT_UNSAT ISAT3_RESULT_UNSATISFIABLE
#define ISAT3_RESULT_SAT ISAT3_RESULT_SATISFIABLE
#define ISAT3_RESULT_SAT_WITH_ALL ISAT3_RESULT_SATISFIABLE_WITH_ALL
#define ISAT3_RESULT_SAT_WITH_SOME ISAT3_RESULT_SATISFIABLE_WITH_SOME
#define ISAT3_RESULT_CAND_SOL ISAT3_RESULT_CANDIDATE_SOLUTION

#define ISAT3_NODE_UOP_PRIME 0x01
#define ISAT3_NODE_UOP_NOT 0x02
#define ISAT3_NODE_UOP_ABS 0x03
#define ISAT3_NODE_UOP_MINUS 0x04
#define ISAT3_NODE_UOP_SIN 0x05
#define ISAT3_NODE_UOP_COS 0x06
#define ISAT3_NODE_UOP_EXP 0x07
#define ISAT3_NODE_UOP_EXP2 0x08
#define ISAT3_NODE_UOP_EXP10 0x09
#define ISAT3_NODE_UOP_LOG 0x0a
#define ISAT3_NODE_UOP_LOG2 0x0b
#define ISAT3_NODE_UOP_LOG10 0x0c

/* The second operand of POWER and ROOT is an integer constant. */
#define ISAT3_NODE_BOP_AND 0x10
#define ISAT3_NODE_BOP_NAND 0x11
#define ISAT3_NODE_BOP_OR 0x12
#define ISAT3_NODE_BOP_NOR 0x13
#define ISAT3_NODE_BOP_XOR 0x14
#define ISAT3_NODE_BOP_XNOR 0x15
#define ISAT3_NODE_BOP_IMPLIES 0x16
#define ISAT3_NODE_BOP_IFF 0x17
#define ISAT3_NODE_BOP_LESS 0x18
#define ISAT3_NODE_BOP_LESS_EQUAL 0x19
#define ISAT3_NODE_BOP_GREATER 0x1a
#define ISAT3_NODE_BOP_GREATER_EQUAL 0x1b
#define ISAT3_NODE_BOP_EQUAL 0x1c
#define ISAT3_NODE_BOP_NOT_EQUAL 0x1d
#define ISAT3_NODE_BOP_MIN 0x1e
#define ISAT3_NODE_BOP_MAX 0x1f
#define ISAT3_NODE_BOP_ADD 0x20
#define ISAT3_NODE_BOP_SUB 0x21
#define ISAT3_NODE_BOP_MULT 0x22
#define ISAT3_NODE_BOP_POWER 0x23
#define ISAT3_NODE_BOP_ROOT 0x24
#define ISAT3_NODE_BOP_MUL ISAT3_NODE_BOP_MULT

/* For three to nine operands. */
#define ISAT3_NODE_NOP_AND 0x30
#define ISAT3_NODE_NOP_NAND 0x31
#define ISAT3_NODE_NOP_OR 0x32
#define ISAT3_NODE_NOP_NOR 0x33
#define ISAT3_NODE_NOP_XOR 0x34
#define ISAT3_NODE_NOP_XNOR 0x35
#define ISAT3_NODE_NOP_ADD 0x36
#define ISAT3_NODE_NOP_MULT 0x37

/* Optional: the library has no global state. */
void isat3_setup(void);
void isat3_cleanup(void);
const i3_char_t *isat3_get_version_string(void);

/* `memory` is NULL, or the caller's memory of the reported size. A trace file gets a line for each result. */
i3_memsize_t isat3_settings_get_struct_size(void);
struct isat3_settings *isat3_settings_init(struct isat3_settings *memory);
void isat3_settings_deinit(struct isat3_settings *settings);
void isat3_settings_set_msw(struct isat3_settings *settings, i3_double_t msw);
void isat3_settings_set_mpr(struct isat3_settings *settings, i3_double_t mpr);
void isat3_settings_set_problem_type(struct isat3_settings *settings, i3_type_t problem_type);
void isat3_settings_set_trace_file(struct isat3_settings *settings, const i3_char_t *trace_file);

i3_memsize_t isat3_get_struct_size(void);
struct isat3 *isat3_init(struct isat3 *memory);
struct isat3 *isat3_init_with_settings(struct isat3 *memory, struct isat3_settings *settings);
struct isat3 *isat3_init_with_msw_mpr(struct isat3 *memory, i3_double_t msw, i3_double_t mpr);
struct isat3 *isat3_init_with_problem_type(struct isat3 *memory, i3_type_t type);
struct isat3 *isat3_init_with_problem_type_and_trace_file(struct isat3 *memory, i3_type_t type,
    const i3_char_t *file);
struct isat3 *isat3_init_with_problem_type_and_trace_file_and_msw_mpr(struct isat3 *memory, i3_type_t type,
    const i3_char_t *file, i3_double_t msw, i3_double_t mpr);
/* Frees all nodes too. */
void isat3_deinit(struct isat3 *is3);
/* The latest failure, or "". It stays valid until the next. With NULL: this thread's latest without an instance. */
const i3_char_t *isat3_get_last_error(struct isat3 *is3);

/* Ranges include their ends. "float" means a real number; the cl_ variables are IEEE 754 values. */
struct isat3_node *isat3_node_create_variable_boole(struct isat3 *is3, const i3_char_t *name);
struct isat3_node *isat3_node_create_variable_integer(struct isat3 *is3, const i3_char_t *name, i3_s32_t lower,
    i3_s32_t upper);
struct isat3_node *isat3_node_create_variable_float(struct isat3 *is3, const i3_char_t *name, i3_double_t lower,
    i3_double_t upper);
struct isat3_node *isat3_node_create_variable_cl_float(struct isat3 *is3, const i3_char_t *name);
struct isat3_node *isat3_node_create_variable_cl_double(struct isat3 *is3, const i3_char_t *name);
struct isat3_node *isat3_node_create_constant_true(struct isat3 *is3);
struct isat3_node *isat3_node_create_constant_false(struct isat3 *is3);
struct isat3_node *isat3_node_create_constant_integer(struct isat3 *is3, i3_s32_t value);
struct isat3_node *isat3_node_create_constant_float(struct isat3 *is3, i3_double_t value);
struct isat3_node *isat3_node_create_define(struct isat3 *is3, const i3_char_t *name, struct isat3_node *value);
/* Constraints in the extended .hys syntax, each ended by a semicolon, over the variables and defines. */
struct isat3_node *isat3_node_create_from_string(struct isat3 *is3, const i3_char_t *text);
struct isat3_node *isat3_node_create_unary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a);
struct isat3_node *isat3_node_create_binary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b);
struct isat3_node *isat3_node_create_ternary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b, struct isat3_node *c);
struct isat3_node *isat3_node_create_quaternary_operation(struct isat3 *is3, i3_type_t operation,
    struct isat3_node *a, struct isat3_node *b, struct isat3_node *c, struct isat3_node *d);
struct isat3_node *isat3_node_create_quinary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b, struct isat3_node *c, struct isat3_node *d, struct isat3_node *e);
struct isat3_node *isat3_node_create_senary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b, struct isat3_node *c, struct isat3_node *d, struct isat3_node *e, struct isat3_node *f);
struct isat3_node *isat3_node_create_septenary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b, struct isat3_node *c, struct isat3_node *d, struct isat3_node *e, struct isat3_node *f,
    struct isat3_node *g);
struct isat3_node *isat3_node_create_octary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b, struct isat3_node *c, struct isat3_node *d, struct isat3_node *e, struct isat3_node *f,
    struct isat3_node *g, struct isat3_node *h);
struct isat3_node *isat3_node_create_nonary_operation(struct isat3 *is3, i3_type_t operation, struct isat3_node *a,
    struct isat3_node *b, struct isat3_node *c, struct isat3_node *d, struct isat3_node *e, struct isat3_node *f,
    struct isat3_node *g, struct isat3_node *h, struct isat3_node *i);
/* Whatever was built from the node stays valid. */
void isat3_node_destroy(struct isat3 *is3, struct isat3_node *node);
const i3_char_t *isat3_node_get_variable_name(struct isat3 *is3, struct isat3_node *variable);

/* A timeout is in microseconds; 0 or less is none. These two start from scratch, without the added constraints. */
i3_type_t isat3_solve_expr(struct isat3 *is3, struct isat3_node *expr, i3_usecs_t timeout);
i3_type_t isat3_solve_bmc(struct isat3 *is3, struct isat3_node *init, struct isat3_node *trans,
    struct isat3_node *target, i3_tframe_t start_tframe, i3_tframe_t max_tframe, i3_usecs_t timeout);

/* Incremental solving. After a failed add, solving gives UNKNOWN until that backtrack point is popped. */
void isat3_add_constraint(struct isat3 *is3, struct isat3_node *constraint);
i3_type_t isat3_solve_constraints(struct isat3 *is3, i3_usecs_t timeout);
void isat3_push_btpoint(struct isat3 *is3);
void isat3_pop_btpoint(struct isat3 *is3, i3_count_t count);
void isat3_push_btpoint_name(struct isat3 *is3, const i3_char_t *name);
/* Pops the latest point of this name, and all above it. */
void isat3_pop_btpoint_name(struct isat3 *is3, const i3_char_t *name);

const i3_char_t *isat3_get_result_string(i3_type_t result);
i3_bool_t isat3_result_contains_solution(i3_type_t result);
i3_bool_t isat3_result_contains_possible_solution(i3_type_t result);

/* Of the last result. A single formula has time frame 0 only.
 * After SAFE the values are those of a longest run up to the last time frame, and past its end the declared ranges. */
i3_tframe_t isat3_get_tframe(struct isat3 *is3);
i3_truthval_t isat3_get_truth_value(struct isat3 *is3, struct isat3_node *variable, i3_tframe_t tframe);
i3_double_t isat3_get_lower_bound(struct isat3 *is3, struct isat3_node *variable, i3_tframe_t tframe);
i3_double_t isat3_get_upper_bound(struct isat3 *is3, struct isat3_node *variable, i3_tframe_t tframe);
i3_bool_t isat3_is_lower_bound_strict(struct isat3 *is3, struct isat3_node *variable, i3_tframe_t tframe);
i3_bool_t isat3_is_upper_bound_strict(struct isat3 *is3, struct isat3_node *variable, i3_tframe_t tframe);

#ifdef __cplusplus
}
#endif

#endif
