// The most socks for each of the 2^m parities, package by package: O(p 2^m).
#include <cstdio>
#include <vector>
using namespace std;

static int counts[200][16], parity[200];
static bool taken[200][1 << 16];

int main() {
    int p, m;
    if (scanf("%d %d", &p, &m) != 2) return 1;
    vector<int> most(1 << m, -1), next;
    most[0] = 0;
    for (int i = 0; i < p; i++) {
        int socks = 0;
        for (int j = 0; j < m; j++) {
            if (scanf("%d", &counts[i][j]) != 1) return 1;
            socks += counts[i][j];
            parity[i] |= (counts[i][j] & 1) << j;
        }
        next = most;
        for (int state = 0; state < 1 << m; state++) {
            int before = most[state ^ parity[i]];
            if (before >= 0 && before + socks > next[state]) {
                next[state] = before + socks;
                taken[i][state] = true;
            }
        }
        most.swap(next);
    }

    vector<int> totals(m);
    for (int i = p - 1, state = 0; i >= 0; i--)
        if (taken[i][state]) {
            for (int j = 0; j < m; j++) totals[j] += counts[i][j];
            state ^= parity[i];
        }
    for (int j = 0; j < m; j++) printf("%d%c", totals[j], j + 1 < m ? ' ' : '\n');
}
