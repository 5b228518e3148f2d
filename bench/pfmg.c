/* Solves the Poisson problem of `amrns-mpi bench poisson` with hypre's PFMG, on one rank.
 *
 *   pfmg CELLS REDUCTION
 *
 * Five-point Laplacian on CELLS x CELLS cells of the unit square, zero on the walls; red-black V(1,1)
 * cycles with non-Galerkin coarse operators. Prints the CPU seconds of the solve without its set-up,
 * the cycles, the factor by which the residual fell, and the largest error.
 */
#include <HYPRE_struct_ls.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { POINTS = 5, RED_BLACK = 2, NON_GALERKIN = 1, MOST_CYCLES = 100 };

static HYPRE_Int offsets[POINTS][2] = {{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}};

/* The solution is the product of this profile along x and along y. */
static double profile(double s) { return exp(s) * sin(3 * M_PI * s); }

static double curvature(double s) {
    const double k = 3 * M_PI;
    return exp(s) * ((1 - k * k) * sin(k * s) + 2 * k * cos(k * s));
}

/* -h^2 times the Laplacian. A ghost cell is minus its mirror image, which adds to the diagonal. */
static HYPRE_StructMatrix laplacian(HYPRE_StructGrid grid, int n) {
    HYPRE_StructStencil stencil;
    HYPRE_StructStencilCreate(2, POINTS, &stencil);
    for (int p = 0; p < POINTS; p++) HYPRE_StructStencilSetElement(stencil, p, offsets[p]);

    HYPRE_StructMatrix matrix;
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    HYPRE_Int entries[POINTS] = {0, 1, 2, 3, 4};
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++) {
            double row[POINTS] = {4, -1, -1, -1, -1};
            for (int p = 1; p < POINTS; p++) {
                int x = i + offsets[p][0], y = j + offsets[p][1];
                if (x < 0 || x == n || y < 0 || y == n) row[0] += 1, row[p] = 0;
            }
            HYPRE_StructMatrixSetValues(matrix, (HYPRE_Int[]){i, j}, POINTS, entries, row);
        }
    }
    HYPRE_StructMatrixAssemble(matrix);
    return matrix;
}

/* The source term times scale. */
static HYPRE_StructVector source(HYPRE_StructGrid grid, int n, double scale) {
    HYPRE_StructVector vector;
    HYPRE_StructVectorCreate(MPI_COMM_SELF, grid, &vector);
    HYPRE_StructVectorInitialize(vector);
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++) {
            double x = (i + 0.5) / n, y = (j + 0.5) / n;
            double value = curvature(x) * profile(y) + profile(x) * curvature(y);
            HYPRE_StructVectorSetValues(vector, (HYPRE_Int[]){i, j}, scale * value);
        }
    }
    HYPRE_StructVectorAssemble(vector);
    return vector;
}

static double largest_error(HYPRE_StructVector solution, int n) {
    double largest = 0;
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++) {
            double value;
            HYPRE_StructVectorGetValues(solution, (HYPRE_Int[]){i, j}, &value);
            double error = fabs(value - profile((i + 0.5) / n) * profile((j + 0.5) / n));
            if (isnan(error) || error > largest) largest = error;
        }
    }
    return largest;
}

int main(int argc, char **argv) {
    const int n = argc == 3 ? atoi(argv[1]) : 0;
    const double reduction = argc == 3 ? atof(argv[2]) : 0;
    if (n < 2 || !(reduction > 1)) {
        fprintf(stderr, "usage: pfmg CELLS REDUCTION, such as: pfmg 1024 1e8\n");
        return 2;
    }
    MPI_Init(&argc, &argv);
    HYPRE_Init();

    HYPRE_StructGrid grid;
    HYPRE_StructGridCreate(MPI_COMM_SELF, 2, &grid);
    HYPRE_StructGridSetExtents(grid, (HYPRE_Int[]){0, 0}, (HYPRE_Int[]){n - 1, n - 1});
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructMatrix matrix = laplacian(grid, n);
    HYPRE_StructVector rhs = source(grid, n, -1.0 / n / n), solution = source(grid, n, 0);

    HYPRE_StructSolver solver;
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &solver);
    HYPRE_StructPFMGSetMaxIter(solver, MOST_CYCLES);
    HYPRE_StructPFMGSetTol(solver, 1 / reduction);
    HYPRE_StructPFMGSetRelaxType(solver, RED_BLACK);
    HYPRE_StructPFMGSetRAPType(solver, NON_GALERKIN);
    HYPRE_StructPFMGSetNumPreRelax(solver, 1);
    HYPRE_StructPFMGSetNumPostRelax(solver, 1);
    HYPRE_StructPFMGSetLogging(solver, 1);
    HYPRE_StructPFMGSetup(solver, matrix, rhs, solution);

    const clock_t start = clock();
    HYPRE_StructPFMGSolve(solver, matrix, rhs, solution);
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;

    HYPRE_Int cycles;
    double residual;
    HYPRE_StructPFMGGetNumIterations(solver, &cycles);
    HYPRE_StructPFMGGetFinalRelativeResidualNorm(solver, &residual);
    printf("%g %d %g %g\n", seconds, (int)cycles, 1 / residual, largest_error(solution, n));

    HYPRE_Finalize();
    MPI_Finalize();
    return 0;
}
