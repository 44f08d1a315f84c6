// A grouped knapsack over the exact number of boxes: O(A M K).
#include <algorithm>
#include <cstdio>
using namespace std;

const int IMPOSSIBLE = -1000000;
static int profit[21][1001], taken[21][1001], earned[1201], counts[21];

int main() {
    int farmers, capacity;
    if (scanf("%d %d", &farmers, &capacity) != 2) return 1;
    fill(profit[0] + 1, profit[0] + capacity + 1, IMPOSSIBLE);
    for (int f = 1; f <= farmers; f++) {
        int height;
        if (scanf("%d", &height) != 1) return 1;
        for (int i = 1, cost; i <= height; i++) {
            if (scanf("%d", &cost) != 1) return 1;
            earned[i] = earned[i - 1] + 10 - cost;
        }
        for (int boxes = 0; boxes <= capacity; boxes++) {
            profit[f][boxes] = profit[f - 1][boxes];
            for (int take = 1; take <= min(height, boxes); take++)
                if (profit[f - 1][boxes - take] + earned[take] > profit[f][boxes]) {
                    profit[f][boxes] = profit[f - 1][boxes - take] + earned[take];
                    taken[f][boxes] = take;
                }
        }
    }

    int boxes = max_element(profit[farmers], profit[farmers] + capacity + 1) - profit[farmers];
    printf("%d %d\n", profit[farmers][boxes], boxes);
    for (int f = farmers; f >= 1; f--) boxes -= counts[f] = taken[f][boxes];
    for (int f = 1; f <= farmers; f++) printf("%d%c", counts[f], f < farmers ? ' ' : '\n');
}
