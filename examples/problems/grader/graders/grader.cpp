#include <iostream>

#include "divisor.h"

int main() {
    long long a, b;
    std::cin >> a >> b;
    std::cout << divisor(a, b) << '\n';
}
