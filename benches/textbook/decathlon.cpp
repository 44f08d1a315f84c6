// The best score of every subset of cows: O(N 2^N).
#include <algorithm>
#include <cstdio>
#include <vector>
using namespace std;

static int skill[20][20], best[1 << 20];

int main() {
    int n, b;
    if (scanf("%d %d", &n, &b) != 2) return 1;
    vector<vector<pair<int, int>>> bonuses(n + 1);
    while (b--) {
        int k, p, a;
        if (scanf("%d %d %d", &k, &p, &a) != 3) return 1;
        bonuses[k].push_back({p, a});
    }
    for (auto &due : bonuses) sort(due.begin(), due.end());
    for (int cow = 0; cow < n; cow++)
        for (int event = 0; event < n; event++)
            if (scanf("%d", &skill[cow][event]) != 1) return 1;

    for (int set = 1; set < 1 << n; set++) {
        int events = __builtin_popcount(set), score = 0;
        for (int cow = 0; cow < n; cow++)
            if (set >> cow & 1) score = max(score, best[set ^ 1 << cow] + skill[cow][events - 1]);
        for (auto [threshold, award] : bonuses[events])
            if (score >= threshold) score += award;
        best[set] = score;
    }
    printf("%d\n", best[(1 << n) - 1]);
}
