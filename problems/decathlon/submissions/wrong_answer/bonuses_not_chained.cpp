// Tests all bonuses of an event against the same score, so one never helps to win another.
#include <bits/stdc++.h>
using namespace std;

int s[20][20], dp[1 << 20];
vector<pair<int, int>> bonus[20];

int main() {
    int n, b;
    cin >> n >> b;
    for (int i = 0, k, p, a; i < b; i++) cin >> k >> p >> a, bonus[k - 1].emplace_back(p, a);
    for (int i = 0; i < n; i++) copy_n(istream_iterator<int>(cin), n, s[i]);
    for (int mask = 1; mask < 1 << n; mask++) {
        int event = __builtin_popcount(mask) - 1, base = 0;
        for (int bits = mask; bits; bits &= bits - 1)
            base = max(base, dp[mask - (bits & -bits)] + s[__builtin_ctz(bits)][event]);
        dp[mask] = base;
        for (auto &[p, a] : bonus[event]) dp[mask] += base >= p ? a : 0;
    }
    cout << dp[(1 << n) - 1] << endl;
}
