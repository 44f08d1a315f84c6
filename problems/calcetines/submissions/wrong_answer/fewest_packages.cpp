// Leaves out as few packages as possible, instead of as few socks.
#include <bits/stdc++.h>
using namespace std;

int main() {
    ifstream in("calcetines.in");
    int p, m;
    in >> p >> m;
    vector<valarray<int>> packages(p, valarray<int>(m));
    valarray<int> bought(m);
    for (auto &package : packages) {
        for (int &count : package) in >> count;
        bought += package;
    }
    sort(packages.begin(), packages.end(), [](auto &a, auto &b) { return a.sum() < b.sum(); });
    auto parityOf = [](const valarray<int> &socks) {
        return accumulate(begin(socks), end(socks), 0, [](int bits, int c) { return 2 * bits + c % 2; });
    };
    vector<int> parities, reachedBy(1 << m, -1), frontier{0};
    transform(packages.begin(), packages.end(), back_inserter(parities), parityOf);

    reachedBy[0] = p;
    for (size_t head = 0; head < frontier.size(); head++)
        for (int i = 0; i < p; i++) {
            int next = frontier[head] ^ parities[i];
            if (reachedBy[next] < 0) reachedBy[next] = i, frontier.push_back(next);
        }
    while (int parity = parityOf(bought)) bought -= packages[reachedBy[parity]];
    ofstream out("calcetines.out");
    for (int total : bought) out << total << ' ';
    out << '\n';
}
