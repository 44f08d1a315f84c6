// Finds the best profit, but with the most boxes that reach it instead of the fewest.
#include <bits/stdc++.h>
using namespace std;

struct Plan {
    int profit = -1000000;
    array<short, 20> counts{};
};

int main() {
    int a, m;
    cin >> a >> m;
    vector<Plan> plans(m + 1);
    plans[0].profit = 0;
    for (int farmer = 0, k; farmer < a && cin >> k; farmer++) {
        vector<int> gain{0};
        for (int cost; k-- && cin >> cost;) gain.push_back(gain.back() + 10 - cost);
        for (int load = m; load > 0; load--) {
            int pick = 0, top = plans[load].profit;
            for (int t = min<int>(load, gain.size() - 1); t > 0; t--)
                if (plans[load - t].profit + gain[t] > top) top = plans[load - t].profit + gain[t], pick = t;
            plans[load] = {top, plans[load - pick].counts};
            plans[load].counts[farmer] = pick;
        }
    }
    int load = 0;
    for (int i = 1; i <= m; i++)
        if (plans[i].profit >= plans[load].profit) load = i;
    cout << plans[load].profit << ' ' << load << '\n';
    for (int farmer = 0; farmer < a; farmer++) cout << plans[load].counts[farmer] << " \n"[farmer == a - 1];
}
