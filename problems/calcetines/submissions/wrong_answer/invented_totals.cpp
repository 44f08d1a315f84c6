// Finds the right number of socks, but shares it among the models without tracing the packages.
#include <bits/stdc++.h>
using namespace std;

int main() {
    int p, m, oddModels = 0;
    cin >> p >> m;
    vector<int> totals(m), fewest(1 << m, 1e9);
    fewest[0] = 0;
    while (p--) {
        int flips = 0, size = 0;
        for (int j = 0, count; j < m && cin >> count; j++)
            totals[j] += count, size += count, flips += count % 2 << j;
        for (int s = 0; s < 1 << m; s++) fewest[s] = min(fewest[s], fewest[s ^ flips] + size);
        oddModels ^= flips;
    }
    int surplus = fewest[oddModels] - __builtin_popcount(oddModels);
    for (int total : totals) {
        int even = total / 2 * 2, returned = min(even, surplus);
        surplus -= returned;
        cout << even - returned << ' ';
    }
    cout << endl;
}
