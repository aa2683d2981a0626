//go:build clp && cgo && unix

// Clp and Cbc run in a forked child. In this process they would print, replace
// the handler of SIGINT, share global state between threads and abort on a
// failed assertion, and their C interfaces offer no way to interrupt them.

#include <fcntl.h>
#include <float.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <Cbc_C_Interface.h>
#include <Clp_C_Interface.h>

#include "coin.h"

static int solve_linear(const coin_problem *p, double *answer) {
	Clp_Simplex *model = Clp_newModel();
	Clp_setLogLevel(model, 0);
	Clp_loadProblem(model, p->columns, p->rows, p->starts, p->indices, p->values,
		p->lower, p->upper, p->cost, p->lower + p->columns, p->upper + p->columns);
	Clp_scaling(model, 0); // the problem comes scaled
	Clp_setPrimalTolerance(model, p->tolerance);
	Clp_setDualTolerance(model, p->tolerance);
	Clp_dual(model, 0);
	Clp_primal(model, 0); // removes what the dual method's artificial bounds left
	if (Clp_isProvenPrimalInfeasible(model)) {
		return COIN_INFEASIBLE;
	}
	if (Clp_isProvenDualInfeasible(model)) {
		return COIN_UNBOUNDED;
	}
	if (!Clp_isProvenOptimal(model)) {
		return COIN_FAILED;
	}
	memcpy(answer + COIN_HEADER, Clp_getColSolution(model), p->columns * sizeof(double));
	memcpy(answer + COIN_HEADER + p->columns, Clp_getRowPrice(model), p->rows * sizeof(double));
	answer[COIN_HAS_POINT] = 1;
	return COIN_OPTIMAL;
}

static void set_number(Cbc_Model *model, const char *name, double value) {
	char text[32];
	snprintf(text, sizeof text, "%.17g", value);
	Cbc_setParameter(model, name, text);
}

static int solve_integer(const coin_problem *p, double *answer) {
	Cbc_Model *model = Cbc_newModel();
	Cbc_loadProblem(model, p->columns, p->rows, p->starts, p->indices, p->values,
		p->lower, p->upper, p->cost, p->lower + p->columns, p->upper + p->columns);
	for (int j = 0; j < p->columns; j++) {
		if (p->integer[j]) {
			Cbc_setInteger(model, j);
		}
	}
	Cbc_setParameter(model, "log", "0");
	// These have fixed tolerances of their own, far above the small coefficients
	// of an availability row, and then cut off the optimum.
	Cbc_setParameter(model, "preprocess", "off");
	Cbc_setParameter(model, "presolve", "off");
	Cbc_setParameter(model, "cuts", "off");
	Cbc_setParameter(model, "heuristics", "off");
	Cbc_setParameter(model, "scaling", "off");
	set_number(model, "allowableGap", 0);
	set_number(model, "ratioGap", 0);
	set_number(model, "increment", p->increment);
	set_number(model, "primalTolerance", p->tolerance);
	set_number(model, "dualTolerance", p->tolerance);
	set_number(model, "integerTolerance", p->tolerance);
	set_number(model, "maxNodes", p->max_nodes);
	if (p->cutoff < DBL_MAX) {
		set_number(model, "cutoff", p->cutoff);
	}
	Cbc_solve(model);

	const double *best = Cbc_bestSolution(model);
	if (best != NULL) {
		memcpy(answer + COIN_HEADER, best, p->columns * sizeof(double));
		answer[COIN_HAS_POINT] = 1;
	}
	answer[COIN_BOUND] = Cbc_getBestPossibleObjValue(model);
	if (Cbc_isNodeLimitReached(model)) {
		return COIN_NODE_LIMIT;
	}
	if (Cbc_isProvenOptimal(model) && best != NULL) {
		return COIN_OPTIMAL;
	}
	if (Cbc_isContinuousUnbounded(model)) {
		return COIN_UNBOUNDED;
	}
	return Cbc_isProvenInfeasible(model) ? COIN_INFEASIBLE : COIN_FAILED;
}

// isolate makes the child silent, and lets it die without Go's handlers, without
// a core file, and when its parent does.
static void isolate(pid_t parent) {
	const int fatal[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGHUP, SIGTERM};
	sigset_t unblocked;
	sigemptyset(&unblocked);
	for (size_t i = 0; i < sizeof fatal / sizeof fatal[0]; i++) {
		signal(fatal[i], SIG_DFL);
		sigaddset(&unblocked, fatal[i]);
	}
	pthread_sigmask(SIG_UNBLOCK, &unblocked, NULL);
	setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
#ifdef __linux__
	prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
	int null = open("/dev/null", O_RDWR);
	if (null < 0 || getppid() != parent) {
		_exit(1);
	}
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
		dup2(null, fd);
	}
}

int coin_start(const coin_problem *p, double *answer) {
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	pid_t parent = getpid(), child = fork();
	if (child == 0) {
		isolate(parent);
		answer[COIN_STATUS] = p->integer == NULL ? solve_linear(p, answer) : solve_integer(p, answer);
		_exit(0);
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return child;
}
