// Scores all N! line-ups.
#include <bits/stdc++.h>
using namespace std;

int main() {
    int n, b, answer = 0;
    cin >> n >> b;
    vector<tuple<int, int, int>> bonuses(b);
    for (auto &[k, p, a] : bonuses) cin >> k >> p >> a;
    sort(bonuses.begin(), bonuses.end());
    int skill[20][20], order[20];
    for (int i = 0; i < n * n; i++) cin >> skill[i / n][i % n];
    iota(order, order + n, 0);
    do {
        int score = 0, held = 0;
        for (auto [k, p, a] : bonuses) {
            for (; held < k; held++) score += skill[order[held]][held];
            if (score >= p) score += a;
        }
        for (; held < n; held++) score += skill[order[held]][held];
        answer = max(answer, score);
    } while (next_permutation(order, order + n));
    cout << answer << '\n';
}
