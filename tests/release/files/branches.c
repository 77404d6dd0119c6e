int pick(int k) {
    if (k == 7) {
        if (k > LIMIT) {
            return 2;
        }
        return 1;
    }
    return 0;
}

int other(void) { return 0; }
