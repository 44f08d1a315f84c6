// Usage: generator SEED SIZE. The same arguments must always give the same input.
#include <algorithm>
#include <iostream>
#include <random>
#include <string>

int main(int argc, char** argv) {
    if (argc != 3) {
        std::cerr << "usage: generator SEED SIZE\n";
        return 1;
    }
    std::mt19937_64 random(std::stoull(argv[1]));
    const long long n = std::min(std::stoll(argv[2]), 1000LL);
    std::cout << n << '\n';
    for (long long i = 1; i <= n; ++i) {
        std::cout << random() % 1000000001 << (i < n ? ' ' : '\n');
    }
}
