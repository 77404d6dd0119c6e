int main(void) {
    const struct isat3_witness *isat3_next;
    int isat3_failures = 0;
    for (isat3_next = isat3_witnesses; isat3_next->isat3_line; isat3_next++) {
        int isat3_status = -1;
        if (isat3_next->isat3_obstacle) {
            isat3_printf("line %d: skipped, as %s\n", isat3_next->isat3_line, isat3_next->isat3_obstacle);
            continue;
        }
        isat3_fflush(0);
        if (isat3_fork() == 0) {
            isat3_alarm(10);
            isat3_current_line = isat3_next->isat3_line;
            isat3_on_signal(ISAT3_SIGABRT, isat3_finish);
            isat3_next->isat3_replay();
            isat3_finish(0);
        }
        isat3_wait(&isat3_status);
        isat3_failures += isat3_status != 0;
        isat3_printf("line %d: %s\n", isat3_next->isat3_line, isat3_status == 0 ? "replayed" : "did not return normally");
    }
    return isat3_failures != 0;
}
