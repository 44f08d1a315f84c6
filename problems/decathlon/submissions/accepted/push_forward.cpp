// Pushes each set of cows on to the larger sets, with the named files of the original contest.
#include <bits/stdc++.h>
using namespace std;

unsigned short score[1 << 20];

int main() {
    ifstream in("dec.in");
    int n, b;
    in >> n >> b;
    vector<map<int, int>> awards(n + 1);
    for (int k, p, a; b-- && in >> k >> p >> a;) awards[k][p] += a;
    vector<vector<int>> skillIn(n, vector<int>(n));
    for (int i = 0; i < n * n; i++) in >> skillIn[i % n][i / n];

    const int everyone = (1 << n) - 1;
    for (int used = 0; used <= everyone; used++) {
        int event = bitset<20>(used).count(), sofar = score[used];
        for (auto it = awards[event].begin(); it != awards[event].end() && it->first <= sofar; ++it)
            sofar += it->second;
        if (used == everyone) ofstream("dec.out") << sofar << '\n';
        for (int idle = everyone ^ used; idle; idle &= idle - 1) {
            unsigned short &next = score[used | (idle & -idle)];
            next = max<int>(next, sofar + skillIn[event][__builtin_ctz(idle)]);
        }
    }
}
