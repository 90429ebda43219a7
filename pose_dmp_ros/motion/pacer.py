"""When the next setpoint is due. Times are whole nanoseconds."""

MOST_CATCH_UP = 20_000_000


class Pacer:
    """Deadlines one period apart. A short delay is made up for; a long one is let go."""

    def __init__(self, period: int) -> None:
        self.period = period
        self.deadline = 0
        self.ticks = 0
        self.overruns = 0  # ticks that came more than a period late
        self.freezes = 0  # delays that were too long to make up for
        self.worst_lateness = 0

    def take(self, now: int) -> int:
        """Use up the deadline that is due, and return it as the setpoint's time."""
        late = now - self.deadline
        self.ticks += 1
        if late > self.worst_lateness:
            self.worst_lateness = late
        if late > self.period:
            self.overruns += 1
            if late > MOST_CATCH_UP + self.period:
                self.freezes += 1
                self.deadline = now
        self.deadline += self.period
        return self.deadline - self.period
