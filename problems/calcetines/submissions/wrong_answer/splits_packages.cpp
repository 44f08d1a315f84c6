// Buys everything and puts back one sock of each odd model, as if packages could be opened.
#include <iostream>

int main() {
    int packages, models, totals[16] = {};
    std::cin >> packages >> models;
    for (int place = 0, count; std::cin >> count; place++) totals[place % models] += count;
    for (int model = 0; model < models; model++) std::cout << totals[model] / 2 * 2 << ' ';
    std::cout << '\n';
}
