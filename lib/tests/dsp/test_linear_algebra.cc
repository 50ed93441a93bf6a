/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "support.h"

extern "C" {
#include "dsp/linear_algebra.h"
}

BOOST_AUTO_TEST_SUITE(linear_algebra)

/* Sherman and Morrison: the inverse of I + v v* is I - v v* / (1 + |v|^2). */
BOOST_AUTO_TEST_CASE(cholesky_inverts_a_complex_matrix)
{
    using values = std::vector<std::complex<double>>;
    const auto for_c = [](values &each) {
        return reinterpret_cast<double _Complex *>(each.data());
    };
    const values v = {{1, 2}, {-0.5, 1}, {0, -3}};
    const double denominator = 1 + std::norm(v[0]) + std::norm(v[1]) + std::norm(v[2]);
    const size_t size = v.size();
    const size_t stride = size + 2;
    values matrix(size * stride);
    for (size_t row = 0; row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            matrix[row * stride + column] = double(row == column) + v[row] * std::conj(v[column]);
        }
    }
    BOOST_REQUIRE(ofl_cholesky_factor(for_c(matrix), stride, size) == size);

    for (size_t column = 0; column < size; column++) {
        values solution(size);
        solution[column] = 1;
        ofl_cholesky_solve(for_c(matrix), stride, size, for_c(solution));
        for (size_t row = 0; row < size; row++) {
            const auto entry = double(row == column) - v[row] * std::conj(v[column]) / denominator;
            BOOST_TEST(std::abs(solution[row] - entry) < 1e-12);
        }
        BOOST_CHECK_CLOSE(
            ofl_cholesky_inverse_diagonal(for_c(matrix), stride, size, column, for_c(solution)),
            1 - std::norm(v[column]) / denominator, 1e-9);
    }
}

BOOST_AUTO_TEST_SUITE_END()
