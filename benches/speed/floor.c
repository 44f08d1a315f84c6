// Usage: floor PROGRAM COUNT. The least that starting a program costs: vfork, exec and wait.
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    char *const args[] = {argv[1], NULL};
    char *const environment[] = {NULL};
    for (volatile int left = atoi(argv[2]); left > 0; left--) {
        pid_t child = vfork();
        if (child == 0) {
            execve(args[0], args, environment);
            _exit(127);
        }
        int status;
        if (waitpid(child, &status, 0) != child || status != 0) return 1;
    }
}
