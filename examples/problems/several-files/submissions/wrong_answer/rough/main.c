#include <stdio.h>

#include "circle.h"

int main(void) {
    double radius;
    if (scanf("%lf", &radius) == 1) printf("%f\n", area(radius));
}
