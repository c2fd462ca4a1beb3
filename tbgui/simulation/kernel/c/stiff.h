/* One step of Steinebach's Rodas5P, a Rosenbrock method of order 5 for stiff equations.
 *
 * Stage s solves (I / (h gamma) - J) k[s] = f(y + STAGES[s] k) + COUPLING[s] k / h + h DRIFT[s] df/dt.
 */
#pragma once
#include "block.h"

#define RODAS_GAMMA 0.21193756319429014
#define RODAS_SIXTH -7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946

static const double RODAS_TIMES[8] = {
    0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1,
};
static const double RODAS_DRIFT[8] = {
    RODAS_GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069,
};
static const double RODAS_STAGES[9][8] = {
    {0},
    {3},
    {2.849394379747939, 0.45842242204463923},
    {-6.954028509809101, 2.489845061869568, -10.358996098473584},
    {2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641},
    {RODAS_SIXTH},
    {RODAS_SIXTH, 1},
    {RODAS_SIXTH, 1, 1},
    {RODAS_SIXTH, 1, 1, 1}, /* the solution; the last stage is the error */
};
static const double RODAS_COUPLING[8][7] = {
    {0},
    {-14.155112264123755},
    {-17.97296035885952, -2.859693295451294},
    {147.12150275711716, -1.41221402718213, 71.68940251302358},
    {165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306},
    {24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471},
    {30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
     -28.087943162872662},
    {37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
     -54.66780262877968, -9.48861652309627},
};
static const double RODAS_DENSE[3][8] = {
    {25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204, 0.524948541321073,
     1.1241088310450404, 0.4272876194431874, -0.17202221070155493},
    {-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796, 20.176138334709044,
     15.98066361424651, -6.789040303419874, -6.710236069923372},
    {11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643, -52.072871366152654,
     -59.78993625266729, -0.15582684282751913, 4.883087185713722},
};

INLINE void stiff_try(struct block *b, struct verdict *verdict) {
    const int64_t states = b->states, rows = b->rows, in_use = rows_in_use(b);
    lanes *k = b->stages, *trial = b->registers + REG_STATES, *right = trial + states, *midway = k + 8 * rows;
    struct row *row = b->row;
    const lanes h = b->step, per_step = 1 / h;

    set_clock(b, 0);
    load_states(b);
    b->registers[REG_SHIFT] = per_step * (1 / RODAS_GAMMA);
    run(b, FACTOR, 0);
    UNROLLED for (int stage = 0; stage < 8; stage++) {
        for (int64_t i = 0; stage && i < states; i++) trial[i] = row[i].y + weighted(RODAS_STAGES[stage], stage, k + i, rows);
        set_clock(b, RODAS_TIMES[stage]);
        run(b, STIFF_SLOPES, right);
        for (int64_t i = 0; stage && i < in_use; i++) right[i] += per_step * weighted(RODAS_COUPLING[stage], stage, k + i, rows);
        b->registers[REG_TIME_WEIGHT] = b->settling ? all(0) : RODAS_DRIFT[stage] * h;
        run(b, SOLVE, k + stage * rows);
    }
    for (int64_t i = 0; i < in_use; i++) {
        row[i].change = weighted(RODAS_STAGES[8], 8, k + i, rows);
        UNROLLED for (int j = 0; j < 3; j++) row[i].bend[j] = weighted(RODAS_DENSE[j], 8, k + i, rows);
    }

    /* A fast compartment can be right at both ends of a long step and wrong in between, where the output rows
     * fall. So test the curve against the equations halfway, and turn what it misses by into an error. */
    for (int64_t i = 0; i < states; i++)
        trial[i] = row[i].y + 0.5 * row[i].change + 0.25 * row[i].bend[0] + 0.125 * row[i].bend[1] + 0.0625 * row[i].bend[2];
    set_clock(b, 0.5);
    run(b, STIFF_SLOPES, right);
    for (int64_t i = 0; i < in_use; i++) right[i] -= per_step * (row[i].change + 0.25 * (row[i].bend[1] + row[i].bend[2]));
    run(b, SOLVE, midway);

    lanes slack = atol_slack(b);
    for (int64_t i = 0; i < in_use; i++)
        weigh(b, i, magnitude(k[7 * rows + i]) + magnitude(midway[i]), slack, verdict);
}
