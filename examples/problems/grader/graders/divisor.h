#pragma once

long long divisor(long long a, long long b);
