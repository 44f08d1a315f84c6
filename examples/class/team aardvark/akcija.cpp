// Splits the remaining sets by the first chosen product they lack, finding all replacements in O(n).
#include <bits/stdc++.h>
using namespace std;

enum State : char { FREE, CHOSEN, KEPT, BANNED };
struct Part {
    int parent, out, in;
};

int main() {
    int n, k;
    cin >> n >> k;
    vector<int> w(n), d(n), byCost(n);
    for (int i = 0; i < n; i++) cin >> w[i] >> d[i];
    iota(byCost.begin(), byCost.end(), 0);
    sort(byCost.begin(), byCost.end(), [&](int a, int b) { return w[a] < w[b]; });

    vector<vector<State>> printed{vector<State>(n, FREE)};
    vector<bool> busy(n + 1);
    int size = 0;
    long long cost = 0;
    for (int i : byCost) {
        int minute = d[i];
        while (minute > 0 && busy[minute]) minute--;
        if (minute > 0) busy[minute] = true, printed[0][i] = CHOSEN, size++, cost += w[i];
    }

    multimap<pair<int, long long>, Part> waiting;
    for (;;) {
        cout << size << ' ' << cost << '\n';
        if ((int)printed.size() == k) break;
        const vector<State> &state = printed.back();
        vector<int> due(n + 1), cheapest(n + 2, -1), replacement(n + 1);
        auto cheaper = [&](int a, int b) { return b < 0 || (a >= 0 && w[a] < w[b]) ? a : b; };
        for (int i = 0; i < n; i++) {
            if (state[i] == CHOSEN || state[i] == KEPT) due[d[i]]++;
            if (state[i] == FREE) cheapest[d[i]] = cheaper(cheapest[d[i]], i);
        }
        for (int t = n; t >= 1; t--) cheapest[t] = cheaper(cheapest[t], cheapest[t + 1]);
        for (int t = 1, lastFull = 0, used = 0; t <= n; t++) {
            replacement[t] = cheapest[lastFull + 1];
            if ((used += due[t]) == t) lastFull = t;
        }
        for (int out = 0; out < n; out++) {
            if (state[out] != CHOSEN) continue;
            int in = replacement[d[out]];
            pair<int, long long> key{-size + (in < 0), cost - w[out] + (in < 0 ? 0 : w[in])};
            if ((int)waiting.size() == k) {
                if (key >= waiting.rbegin()->first) continue;
                waiting.erase(prev(waiting.end()));
            }
            waiting.insert({key, {(int)printed.size() - 1, out, in}});
        }

        auto [key, part] = *waiting.begin();
        waiting.erase(waiting.begin());
        vector<State> next = printed[part.parent];
        replace(next.begin(), next.begin() + part.out, CHOSEN, KEPT);
        next[part.out] = BANNED;
        if (part.in >= 0) next[part.in] = CHOSEN;
        printed.push_back(next);
        size = -key.first, cost = key.second;
    }
}
