/* The pressure controller of a dosing pump. controller_step runs every 10 ms.
 *
 *     isat3 --dead-code examples/c/pump-controller.c
 *
 * The blocks marked as dead are defensive code that can never run. All others are reachable.
 */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define PERIOD 0.01f
#define MAX_PRESSURE 16.0f
#define MAX_SPEED 100.0f
#define INTEGRAL_LIMIT 40.0f
#define WINDOW 4
#define TABLE_POINTS 6
#define PRIMING_TICKS 25
#define DEBOUNCE_TICKS 3
#define MAX_RETRIES 2

#define COMMAND_START 0x01u
#define COMMAND_STOP 0x02u
#define COMMAND_RESET 0x04u

#define FAULT_SENSOR 0x01u
#define FAULT_OVERPRESSURE 0x02u
#define FAULT_HOT 0x04u

typedef enum { IDLE, PRIMING, RUNNING, STOPPING, FAULT, LOCKED } Mode;

typedef struct {
    uint16_t pressure_counts; /* 12 bits from the converter */
    float temperature;        /* degrees Celsius */
    float setpoint;           /* bar */
    uint8_t command;
} Inputs;

typedef struct {
    float speed; /* percent */
    uint8_t faults;
    bool valve_open;
} Outputs;

typedef struct {
    float integral;
    float previous_error;
} Pid;

typedef struct {
    uint16_t samples[WINDOW];
    uint8_t next;
} Average;

typedef struct {
    uint8_t count;
    bool is_set;
} Debounce;

static const float TEMPERATURES[TABLE_POINTS] = {-20.0f, 0.0f, 20.0f, 50.0f, 70.0f, 90.0f};
static const float DERATINGS[TABLE_POINTS] = {0.6f, 0.9f, 1.0f, 1.0f, 0.8f, 0.5f};
static const float GAINS[4] = {6.0f, 8.0f, 11.0f, 15.0f};

static Mode mode = IDLE;
static uint16_t timer;
static uint8_t retries;
static Pid pid;
static Average average;
static Debounce overpressure;
static Debounce overheating;
static float smooth_temperature = 20.0f;
static float speed;

/* NaN goes to the lower limit. */
static float clamp(float value, float low, float high)
{
    if (value > high) {
        return high;
    }
    if (value >= low) {
        return value;
    }
    return low;
}

static float low_pass(float state, float sample, float weight)
{
    return state + weight * (sample - state);
}

static float slew(float current, float wanted, float step)
{
    float change = wanted - current;
    if (change > step) {
        return current + step;
    } else if (change < -step) {
        return current - step;
    }
    return wanted;
}

static uint16_t moving_average(Average *filter, uint16_t sample)
{
    uint32_t sum = 0;
    filter->samples[filter->next] = sample;
    filter->next++;
    if (filter->next >= WINDOW) {
        filter->next = 0;
    }
    for (int i = 0; i < WINDOW; i++) {
        sum += filter->samples[i];
    }
    if (sum > WINDOW * UINT16_MAX) {
        sum = 0; /* dead */
    }
    return (uint16_t)(sum / WINDOW);
}

static bool debounce(Debounce *filter, bool condition)
{
    if (!condition) {
        filter->count = 0;
        filter->is_set = false;
    } else if (filter->count < DEBOUNCE_TICKS) {
        filter->count++;
    } else {
        filter->is_set = true;
    }
    if (filter->count > DEBOUNCE_TICKS) {
        filter->count = DEBOUNCE_TICKS; /* dead */
    }
    return filter->is_set;
}

static float look_up(const float *xs, const float *ys, int count, float x)
{
    if (x <= xs[0]) {
        return ys[0];
    }
    for (int i = 1; i < count; i++) {
        if (x < xs[i]) {
            float span = xs[i] - xs[i - 1];
            if (span == 0.0f) {
                return ys[i]; /* dead */
            }
            return ys[i - 1] + (x - xs[i - 1]) / span * (ys[i] - ys[i - 1]);
        }
    }
    return ys[count - 1];
}

static float scheduled_gain(float pressure)
{
    int band = (int)(pressure * 0.25f);
    if (band < 0) {
        band = 0; /* dead */
    }
    if (band > 3) {
        band = 3;
    }
    return GAINS[band];
}

static void pid_reset(Pid *state)
{
    state->integral = 0.0f;
    state->previous_error = 0.0f;
}

/* The integral stands still while the output is saturated and the error would push it further. */
static float pid_step(Pid *state, float error, float gain, float limit)
{
    float derivative = (error - state->previous_error) / PERIOD;
    float output = gain * error + state->integral + 0.002f * derivative;
    bool winds_up = false;

    if (output > limit) {
        output = limit;
        winds_up = error > 0.0f;
    } else if (output < 0.0f) {
        output = 0.0f;
        winds_up = error < 0.0f;
    }
    if (!winds_up) {
        state->integral += 20.0f * PERIOD * error;
    }
    state->integral = clamp(state->integral, -INTEGRAL_LIMIT, INTEGRAL_LIMIT);
    state->previous_error = error;

    if (fabsf(state->integral) > INTEGRAL_LIMIT) {
        pid_reset(state); /* dead */
    }
    return output;
}

static uint8_t diagnose(const Inputs *in, float pressure)
{
    uint8_t faults = 0;
    if (in->pressure_counts > 4095 || isnan(in->temperature) || isinf(in->temperature)) {
        faults |= FAULT_SENSOR;
    }
    if (debounce(&overpressure, pressure > 0.9f * MAX_PRESSURE)) {
        faults |= FAULT_OVERPRESSURE;
    }
    if (debounce(&overheating, smooth_temperature > 95.0f)) {
        faults |= FAULT_HOT;
    }
    if (faults > 7) {
        faults = FAULT_SENSOR; /* dead */
    }
    return faults;
}

static void enter(Mode next)
{
    mode = next;
    timer = 0;
}

static void supervise(uint8_t command, uint8_t faults)
{
    if (faults != 0 && mode != FAULT && mode != LOCKED) {
        enter(FAULT);
        return;
    }
    switch (mode) {
    case IDLE:
        if (command & COMMAND_START) {
            enter(PRIMING);
        }
        break;
    case PRIMING:
        if (command & COMMAND_STOP) {
            enter(STOPPING);
        } else if (++timer >= PRIMING_TICKS) {
            pid_reset(&pid);
            enter(RUNNING);
        }
        break;
    case RUNNING:
        if (command & COMMAND_STOP) {
            enter(STOPPING);
        }
        break;
    case STOPPING:
        if (speed <= 0.0f) {
            enter(IDLE);
        }
        break;
    case FAULT:
        if (faults == 0 && (command & COMMAND_RESET)) {
            if (retries < MAX_RETRIES) {
                retries++;
                enter(IDLE);
            } else {
                enter(LOCKED);
            }
        }
        break;
    case LOCKED:
        break;
    default:
        enter(FAULT); /* dead */
    }
    if (timer > PRIMING_TICKS) {
        enter(FAULT); /* dead */
    }
}

static float wanted_speed(float setpoint, float pressure, float limit)
{
    if (mode == PRIMING) {
        return 30.0f;
    }
    if (mode != RUNNING) {
        return 0.0f;
    }
    float error = clamp(setpoint, 0.0f, MAX_PRESSURE) - pressure;
    if (isnan(error)) {
        return 0.0f; /* dead */
    }
    if (fabsf(error) < 0.05f) {
        error = 0.0f;
    }
    return pid_step(&pid, error, scheduled_gain(pressure), limit);
}

void controller_service(void)
{
    if (mode == LOCKED) {
        retries = 0;
        enter(IDLE);
    }
}

Outputs controller_step(Inputs in)
{
    Outputs out;
    uint16_t counts = moving_average(&average, in.pressure_counts > 4095 ? 4095 : in.pressure_counts);
    float pressure = counts * (MAX_PRESSURE / 4095.0f);

    float temperature = clamp(in.temperature, -40.0f, 150.0f);
    smooth_temperature = low_pass(smooth_temperature, temperature, 0.125f);
    float derating = look_up(TEMPERATURES, DERATINGS, TABLE_POINTS, smooth_temperature);
    if (derating < 0.25f) {
        derating = 0.25f; /* dead */
    }

    out.faults = diagnose(&in, pressure);
    supervise(in.command, out.faults);

    float wanted = wanted_speed(in.setpoint, pressure, derating * MAX_SPEED);
    speed = mode == FAULT ? 0.0f : clamp(slew(speed, wanted, 5.0f), 0.0f, MAX_SPEED);
    if (speed > MAX_SPEED) {
        speed = MAX_SPEED; /* dead */
    }
    if (retries > MAX_RETRIES) {
        enter(LOCKED); /* dead */
    }

    out.speed = speed;
    out.valve_open = mode == PRIMING || mode == RUNNING;
    return out;
}
