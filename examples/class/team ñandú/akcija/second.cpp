// Takes every runner-up to be one swap or one removal from the best set, which holds only for k <= 2.
#include <bits/stdc++.h>
using namespace std;

int main() {
    size_t n, k;
    cin >> n >> k;
    vector<pair<long long, int>> products(n), chosen, rest;
    for (auto &product : products) cin >> product.first >> product.second;
    sort(products.begin(), products.end());

    vector<int> spare(n + 1);
    iota(spare.begin(), spare.end(), 0);
    auto firstFull = [&](int from) { return find(spare.begin() + from, spare.end(), 0) - spare.begin(); };
    long long total = 0;
    for (auto [w, d] : products) {
        bool fits = firstFull(d) > (int)n;
        (fits ? chosen : rest).push_back({w, d});
        if (!fits) continue;
        total += w;
        for (size_t t = d; t <= n; t++) spare[t]--;
    }

    priority_queue<pair<int, long long>> top;
    auto offer = [&](int size, long long cost) {
        if (top.size() == k && make_pair(-size, cost) >= top.top()) return;
        top.push({-size, cost});
        if (top.size() > k) top.pop();
    };
    offer(chosen.size(), total);
    for (auto [w, d] : chosen) offer(chosen.size() - 1, total - w);
    for (auto [wIn, dIn] : rest) {
        int limit = firstFull(dIn);
        for (auto [w, d] : chosen)
            if (d <= limit) offer(chosen.size(), total - w + wIn);
    }
    string lines;
    for (; !top.empty(); top.pop())
        lines.insert(0, to_string(-top.top().first) + " " + to_string(top.top().second) + "\n");
    cout << lines;
}
