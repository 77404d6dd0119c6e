// A square is never negative, not even that of a NaN or an infinity.
int sign(float x) {
    if (x > 0) return 1;
    if (x * x < 0) return -1;
    return 0;
}
