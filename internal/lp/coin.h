// A problem for COIN-OR, by columns. An infinite bound is DBL_MAX.
typedef struct {
	int columns, rows;
	const int *starts, *indices;
	const double *values, *cost;
	const double *lower, *upper; // of the columns, then of the rows
	const char *integer;         // NULL for a linear program
	double cutoff, increment, tolerance;
	int max_nodes;
} coin_problem;

// The child process writes its answer as an array of doubles: a header, then a
// value for each column, then a dual for each row.
enum { COIN_STATUS, COIN_HAS_POINT, COIN_BOUND, COIN_HEADER };

// The values of answer[COIN_STATUS]. It stays COIN_FAILED if the child dies.
enum { COIN_FAILED, COIN_OPTIMAL, COIN_INFEASIBLE, COIN_UNBOUNDED, COIN_NODE_LIMIT };

// coin_start solves p in a child process, and returns its id, or -1 with errno
// set. The answer must be shared memory, filled with zeros.
int coin_start(const coin_problem *p, double *answer);
