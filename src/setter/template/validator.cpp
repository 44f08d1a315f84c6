// Usage: validator [LARGEST_N] < input. Exits with 0 only if the input is valid.
#include <cstdlib>
#include <iostream>
#include <string>

// Reads a plainly written integer from low to high, and the character that must follow it.
long long number(long long low, long long high, char after) {
    std::string text;
    std::getline(std::cin, text, after);
    const long long value = std::atoll(text.substr(0, 18).c_str());
    if (!std::cin.good() || text != std::to_string(value) || value < low || value > high) {
        std::cerr << "expected an integer from " << low << " to " << high << '\n';
        std::exit(1);
    }
    return value;
}

int main(int argc, char** argv) {
    const long long n = number(1, argc > 1 ? std::atoll(argv[1]) : 1000, '\n');
    for (long long i = 1; i <= n; ++i) {
        number(0, 1000000000, i < n ? ' ' : '\n');
    }
    if (std::cin.peek() != EOF) {
        std::cerr << "expected the end of the input\n";
        return 1;
    }
}
