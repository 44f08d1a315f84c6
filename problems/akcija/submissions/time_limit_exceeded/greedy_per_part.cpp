// Splits the sets correctly, but runs the whole greedy method afresh for each part: O(k n^2 log n).
#include <bits/stdc++.h>
using namespace std;

int n, k, w[2000], d[2000];

// In `rules`, '+' must be taken, '-' must not, and '?' is open; open ones that get taken become '!'.
tuple<int, long long, string> greedy(string rules) {
    vector<pair<int, int>> order;
    for (int i = 0; i < n; i++)
        if (rules[i] != '-') order.push_back({rules[i] == '+' ? 0 : w[i], i});
    sort(order.begin(), order.end());
    set<int, greater<>> minutes;
    for (int t = n; t >= 1; t--) minutes.insert(minutes.end(), t);
    long long cost = 0;
    for (auto [key, i] : order) {
        auto minute = minutes.lower_bound(d[i]);
        if (rules[i] != '+') rules[i] = minute == minutes.end() ? '?' : '!';
        if (minute == minutes.end()) continue;
        minutes.erase(minute);
        cost += w[i];
    }
    return {(int)minutes.size() - n, cost, rules};
}

int main() {
    cin >> n >> k;
    for (int i = 0; i < n; i++) cin >> w[i] >> d[i];
    multiset parts{greedy(string(n, '?'))};
    while (k--) {
        auto [minusSize, cost, rules] = parts.extract(parts.begin()).value();
        cout << -minusSize << ' ' << cost << endl;
        for (int i = 0; i < n && k > 0; i++) {
            if (rules[i] != '!') continue;
            rules[i] = '-';
            parts.insert(greedy(rules));
            rules[i] = '+';
            if ((int)parts.size() > k) parts.erase(--parts.end());
        }
    }
}
