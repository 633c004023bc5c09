/* The code under test: one conserved charge in a uniform system, to order 4. Put yours here. */
void correct(const double chi[5], double alpha, double volume, double kappa[5]) {
    double beta = 1 - alpha, factor = volume * alpha * beta;
    kappa[1] = volume * alpha * chi[1];
    kappa[2] = factor * chi[2];
    kappa[3] = factor * (beta - alpha) * chi[3];
    kappa[4] = factor * (chi[4] - 3 * alpha * beta * (chi[4] + chi[3] * chi[3] / chi[2]));
}
