int main(void) {
    int isat3_failures = 0;
    for (const struct isat3_witness *isat3_next = isat3_witnesses; isat3_next->isat3_line; isat3_next++) {
        int isat3_status = -1;
        if (isat3_next->isat3_obstacle) {
            printf("line %d: skipped, as %s\n", isat3_next->isat3_line, isat3_next->isat3_obstacle);
            continue;
        }
        fflush(NULL);
        pid_t isat3_child = fork();
        if (isat3_child == 0) {
            alarm(10);
            isat3_current_line = isat3_next->isat3_line;
            signal(SIGABRT, isat3_finish);
            isat3_next->isat3_replay();
            isat3_finish(0);
        }
        waitpid(isat3_child, &isat3_status, 0);
        isat3_failures += isat3_status != 0;
        printf("line %d: %s\n", isat3_next->isat3_line, isat3_status == 0 ? "replayed" : "did not return normally");
    }
    return isat3_failures != 0;
}
