// A table of best completions, keeping the k best prefixes: O(n^2 + nk).
#include <algorithm>
#include <cstdio>
#include <vector>
using namespace std;

// Each product is worth BIG less its cost, so one number orders sets by size and then by cost.
const long long BIG = 1LL << 42;
static long long completion[2002][2002];

struct Prefix {
    long long promise, worth;
    int size;
};

int main() {
    int n, k;
    if (scanf("%d %d", &n, &k) != 2) return 1;
    vector<pair<int, int>> products(n);
    for (auto &[deadline, cost] : products)
        if (scanf("%d %d", &cost, &deadline) != 2) return 1;
    sort(products.begin(), products.end());

    for (int i = n - 1; i >= 0; i--)
        for (int size = 0; size <= i; size++) {
            completion[i][size] = completion[i + 1][size];
            if (size < products[i].first)
                completion[i][size] = max(completion[i][size],
                                          completion[i + 1][size + 1] + BIG - products[i].second);
        }

    auto better = [](const Prefix &a, const Prefix &b) { return a.promise > b.promise; };
    vector<Prefix> kept{{completion[0][0], 0, 0}}, next;
    for (int i = 0; i < n; i++) {
        next.clear();
        for (const Prefix &p : kept) {
            next.push_back({p.worth + completion[i + 1][p.size], p.worth, p.size});
            if (p.size < products[i].first) {
                long long worth = p.worth + BIG - products[i].second;
                next.push_back({worth + completion[i + 1][p.size + 1], worth, p.size + 1});
            }
        }
        if ((int)next.size() > k) {
            nth_element(next.begin(), next.begin() + k, next.end(), better);
            next.resize(k);
        }
        kept.swap(next);
    }
    sort(kept.begin(), kept.end(), better);
    for (const Prefix &p : kept) printf("%d %lld\n", p.size, p.size * BIG - p.worth);
}
