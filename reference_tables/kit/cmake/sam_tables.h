/*
 * Reference values for SAM-2.0, written by `samexact tables export`.
 * From the collection reference-2, whose manifest has the SHA-256 hash
 * 310663bd1017cc4ceb184ee985126be57dcb6fa65d32829f271d840e5422dcb2.
 * Each result is the double nearest to the true result for the doubles given as its inputs.
 * Divide an error by the yardstick: the size of the result, or its scale where it is zero.
 * A sound program in doubles may fail above a case's safe_order, which is 0 if it is hard.
 */
#ifndef SAM_TABLES_9DF4083D0451_H
#define SAM_TABLES_9DF4083D0451_H

#ifdef SAM_TABLES_H
#error "another header has the prefix sam; export each with a prefix of its own"
#endif
#define SAM_TABLES_H

#define SAM_COLLECTION "reference-2"
#define SAM_MANIFEST_SHA256 "310663bd1017cc4ceb184ee985126be57dcb6fa65d32829f271d840e5422dcb2"

typedef struct {
    const char *name, *form;
    int hard, observables, charges, order;
    int input_count, index_length, columns, result_count;
    const int *input_indices;  /* [input_count][index_length] */
    const double *inputs;      /* [input_count][columns], such as in and out */
    const int *result_indices; /* [result_count][observables] */
    const double *results, *yardsticks;
    int finite_size;           /* the inputs run to order + 2 * finite_size */
    double alpha, volume;      /* 0 in a form without them */
    int safe_order, parameter_count, further_count;
    const double *parameters;  /* the second line of the form's protocol */
    const double *further;     /* the numbers of the lines that follow the cumulants */
} sam_case;

static const int sam_input_indices_0[] = {
    1, 2, 3, 4
};
static const double sam_inputs_0[] = {
    -7.71270751953125, 12.864013671875, -4.742919921875, 5.40362548828125
};
static const int sam_result_indices_0[] = {
    1, 2, 3, 4
};
static const double sam_results_0[] = {
    -23.13812255859375, 33.768035888671875, -9.337623596191406, 8.02401856265385
};
static const double sam_yardsticks_0[] = {
    23.13812255859375, 33.768035888671875, 9.337623596191406, 8.02401856265385
};
static const double sam_parameters_0[] = {
    0.125, 24.0
};
static const int sam_input_indices_1[] = {
    1, 2, 3, 4
};
static const double sam_inputs_1[] = {
    64.0, 128.0, 64.0, 128.0
};
static const int sam_result_indices_1[] = {
    1, 2, 3, 4
};
static const double sam_results_1[] = {
    24.0, 42.0, 15.75, 24.7734375
};
static const double sam_yardsticks_1[] = {
    24.0, 42.0, 15.75, 24.7734375
};
static const double sam_parameters_1[] = {
    0.125, 3.0
};
static const int sam_input_indices_2[] = {
    1, 2, 3, 4
};
static const double sam_inputs_2[] = {
    64.0, 128.0, 64.0, 128.0
};
static const int sam_result_indices_2[] = {
    1, 2, 3, 4
};
static const double sam_results_2[] = {
    96.0, 96.0, 0.0, 6.0
};
static const double sam_yardsticks_2[] = {
    96.0, 96.0, 48.0, 6.0
};
static const double sam_parameters_2[] = {
    0.5, 3.0
};
static const int sam_input_indices_3[] = {
    1, 2, 3, 4
};
static const double sam_inputs_3[] = {
    64.0, 128.0, 64.0, 128.0
};
static const int sam_result_indices_3[] = {
    1, 2, 3, 4
};
static const double sam_results_3[] = {
    156.0, 58.5, -18.28125, 25.07958984375
};
static const double sam_yardsticks_3[] = {
    156.0, 58.5, 18.28125, 25.07958984375
};
static const double sam_parameters_3[] = {
    0.8125, 3.0
};
static const int sam_input_indices_4[] = {
    1, 2, 3, 4, 5, 6
};
static const double sam_inputs_4[] = {
    2.0, 4.0, 2.0, 4.0, 2.0, 4.0
};
static const int sam_result_indices_4[] = {
    1, 2, 3, 4
};
static const double sam_results_4[] = {
    12.0, 17.9296875, 4.5, 5.332763671875
};
static const double sam_yardsticks_4[] = {
    12.0, 17.9296875, 4.5, 5.332763671875
};
static const double sam_parameters_4[] = {
    0.25, 24.0
};
static const int sam_input_indices_5[] = {
    1, 2, 3, 4, 5, 6, 7, 8
};
static const double sam_inputs_5[] = {
    2.0, 4.0, 2.0, 4.0, 2.0, 4.0, 2.0, 4.0
};
static const int sam_result_indices_5[] = {
    1, 2, 3, 4
};
static const double sam_results_5[] = {
    12.0, 17.929733276367188, 4.5, 5.3325583934783936
};
static const double sam_yardsticks_5[] = {
    12.0, 17.929733276367188, 4.5, 5.3325583934783936
};
static const double sam_parameters_5[] = {
    0.25, 24.0
};
static const int sam_input_indices_6[] = {
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10
};
static const double sam_inputs_6[] = {
    2.0, 4.0, 2.0, 4.0, 2.0, 4.0, 2.0, 4.0, 2.0, 4.0
};
static const int sam_result_indices_6[] = {
    1, 2, 3, 4
};
static const double sam_results_6[] = {
    12.0, 17.92973530292511, 4.5, 5.332555189728737
};
static const double sam_yardsticks_6[] = {
    12.0, 17.92973530292511, 4.5, 5.332555189728737
};
static const double sam_parameters_6[] = {
    0.25, 24.0
};
static const int sam_input_indices_7[] = {
    1, 2, 3, 4
};
static const double sam_inputs_7[] = {
    6.94525146484375, 11.580322265625, 5.04241943359375, 7.05328369140625
};
static const int sam_result_indices_7[] = {
    1, 2, 3, 4
};
static const double sam_results_7[] = {
    83.34301765574423, 69.48193359375, -2.8176714295113925e-08, 0.6996329835150185
};
static const double sam_yardsticks_7[] = {
    83.34301765574423, 69.48193359375, 2.8176714295113925e-08, 0.6996329835150185
};
static const double sam_parameters_7[] = {
    0.5000000004656613, 24.0
};

#define SAM_CASE_COUNT 8

static const sam_case sam_cases[SAM_CASE_COUNT] = {
    {"uniform/generic-d1-s1-small", "uniform", 0, 1, 1, 4, 4, 1, 1, 4, sam_input_indices_0,
     sam_inputs_0, sam_result_indices_0, sam_results_0, sam_yardsticks_0, 0, 0.125, 24.0, 4, 2, 0,
     sam_parameters_0, 0},
    {"uniform/skellam-small", "uniform", 0, 1, 1, 4, 4, 1, 1, 4, sam_input_indices_1, sam_inputs_1,
     sam_result_indices_1, sam_results_1, sam_yardsticks_1, 0, 0.125, 3.0, 4, 2, 0,
     sam_parameters_1, 0},
    {"uniform/skellam-half", "uniform", 0, 1, 1, 4, 4, 1, 1, 4, sam_input_indices_2, sam_inputs_2,
     sam_result_indices_2, sam_results_2, sam_yardsticks_2, 0, 0.5, 3.0, 4, 2, 0, sam_parameters_2,
     0},
    {"uniform/skellam-large", "uniform", 0, 1, 1, 4, 4, 1, 1, 4, sam_input_indices_3, sam_inputs_3,
     sam_result_indices_3, sam_results_3, sam_yardsticks_3, 0, 0.8125, 3.0, 4, 2, 0,
     sam_parameters_3, 0},
    {"uniform/skellam-finite-size-1", "uniform", 0, 1, 1, 4, 6, 1, 1, 4, sam_input_indices_4,
     sam_inputs_4, sam_result_indices_4, sam_results_4, sam_yardsticks_4, 1, 0.25, 24.0, 4, 2, 0,
     sam_parameters_4, 0},
    {"uniform/skellam-finite-size-2", "uniform", 0, 1, 1, 4, 8, 1, 1, 4, sam_input_indices_5,
     sam_inputs_5, sam_result_indices_5, sam_results_5, sam_yardsticks_5, 2, 0.25, 24.0, 4, 2, 0,
     sam_parameters_5, 0},
    {"uniform/skellam-finite-size-3", "uniform", 0, 1, 1, 4, 10, 1, 1, 4, sam_input_indices_6,
     sam_inputs_6, sam_result_indices_6, sam_results_6, sam_yardsticks_6, 3, 0.25, 24.0, 4, 2, 0,
     sam_parameters_6, 0},
    {"uniform/near-half", "uniform", 1, 1, 1, 4, 4, 1, 1, 4, sam_input_indices_7, sam_inputs_7,
     sam_result_indices_7, sam_results_7, sam_yardsticks_7, 0, 0.5000000004656613, 24.0, 0, 2, 0,
     sam_parameters_7, 0},
};

#endif
