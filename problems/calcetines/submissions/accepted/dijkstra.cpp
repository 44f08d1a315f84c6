// The packages left behind are a shortest path from no parity to the parity of the whole stock.
#include <bits/stdc++.h>
using namespace std;

int main() {
    int p, m, goal = 0;
    cin >> p >> m;
    vector<vector<int>> socks(p, vector<int>(m));
    vector<int> totals(m), odd(p), length(p);
    for (int i = 0; i < p; goal ^= odd[i++])
        for (int j = 0; j < m; j++) {
            cin >> socks[i][j];
            totals[j] += socks[i][j];
            length[i] += socks[i][j];
            odd[i] = odd[i] * 2 + socks[i][j] % 2;
        }

    vector<int> distance(1 << m, INT_MAX), via(1 << m);
    priority_queue<pair<int, int>> open;
    open.push({distance[0] = 0, 0});
    while (open.top().second != goal) {
        auto [minusDistance, at] = open.top();
        open.pop();
        if (-minusDistance > distance[at]) continue;
        for (int i = p - 1; i >= 0; i--) {
            int to = at ^ odd[i], through = length[i] - minusDistance;
            if (through < distance[to]) distance[to] = through, via[to] = i, open.push({-through, to});
        }
    }
    for (int at = goal; at != 0; at ^= odd[via[at]])
        for (int j = 0; j < m; j++) totals[j] -= socks[via[at]][j];
    for (int total : totals) cout << total << ' ';
    cout << '\n';
}
