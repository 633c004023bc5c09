#include <stdio.h>

#include "sam_tables.h"

#define TOLERANCE 1e-9

void correct(const double chi[5], double alpha, double volume, double kappa[5]);

int main(void) {
    int compared = 0, wrong = 0;
    for (int k = 0; k < SAM_CASE_COUNT; k++) {
        const sam_case *c = &sam_cases[k];
        double chi[5] = {0}, kappa[5];
        if (c->observables != 1 || c->finite_size != 0) continue;
        for (int i = 0; i < c->input_count; i++) chi[c->input_indices[i]] = c->inputs[i];
        correct(chi, c->alpha, c->volume, kappa);
        for (int i = 0; i < c->result_count; i++) {
            int n = c->result_indices[i];
            double error = (kappa[n] - c->results[i]) / c->yardsticks[i];
            if (n > c->safe_order) continue;
            compared++;
            if (-TOLERANCE <= error && error <= TOLERANCE) continue; /* A NaN fails. */
            printf("%s, order %d: %.17g, not %.17g\n", c->name, n, kappa[n], c->results[i]);
            wrong++;
        }
    }
    printf("%d of %d values differ from %s\n", wrong, compared, SAM_COLLECTION);
    return wrong > 0 || compared == 0;
}
