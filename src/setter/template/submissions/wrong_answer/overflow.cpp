// The sum does not fit in 32 bits.
#include <iostream>

int main() {
    int n;
    std::cin >> n;
    unsigned sum = 0;
    for (unsigned value; n-- > 0 && std::cin >> value;) sum += value;
    std::cout << sum << '\n';
}
