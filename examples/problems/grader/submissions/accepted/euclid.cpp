#include "divisor.h"

long long divisor(long long a, long long b) { return b ? divisor(b, a % b) : a; }
