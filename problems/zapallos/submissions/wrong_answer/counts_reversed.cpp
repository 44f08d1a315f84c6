// Prints the counts while tracing the table back, so the last farmer comes first.
#include <bits/stdc++.h>
using namespace std;

int dp[21][1001], from[21][1001];

int main() {
    int a, m;
    cin >> a >> m;
    for (int i = 1; i <= a; i++) {
        copy_n(dp[i - 1], m + 1, dp[i]);
        int k, sum = 0;
        cin >> k;
        for (int t = 1, cost; t <= k && cin >> cost; t++) {
            sum += 10 - cost;
            for (int room = t; room <= m; room++)
                if (dp[i - 1][room - t] + sum > dp[i][room]) dp[i][room] = dp[i - 1][room - t] + sum, from[i][room] = t;
        }
    }
    while (m > 0 && dp[a][m - 1] == dp[a][m]) m--;
    cout << dp[a][m] << ' ' << m << '\n';
    for (int i = a; i >= 1; i--) {
        cout << from[i][m] << ' ';
        m -= from[i][m];
    }
    cout << '\n';
}
