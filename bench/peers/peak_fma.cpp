// Measures one core's peak rate of fused multiply-adds on vectors of LANES
// doubles. Prints a CSV of the seconds that one takes, counting each lane.

#include <chrono>
#include <cstdio>

typedef double Vector __attribute__((vector_size(8 * LANES)));

// Enough independent sums to hide the latency, and few enough for the registers.
constexpr int chains = 12;
constexpr long rounds = 30000000;

int main() {
    Vector sums[chains], factor = Vector{} + 0.5;
#pragma GCC unroll chains // Any loop left over sums would keep them in memory.
    for (int i = 0; i < chains; i++) sums[i] = Vector{} + double(i);

    const auto start = std::chrono::steady_clock::now();
    for (long round = 0; round < rounds; round++) {
#pragma GCC unroll chains
        for (int i = 0; i < chains; i++) asm volatile("vfmadd231pd %1, %1, %0" : "+v"(sums[i]) : "v"(factor));
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("seconds\n%.9g\n", taken.count() / (double(rounds) * chains * LANES));
}
