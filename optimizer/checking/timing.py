"""The rules on the times of one run, given its machine and its feeders. Each is one method."""

from collections.abc import Iterator

from optimizer.checking.wording import Finding, Wording
from optimizer.model.features import Feature
from optimizer.model.open_hours import TOLERANCE
from optimizer.model.plan_runs import Member, PlanRuns, Run

_Faults = Iterator[tuple[str, str]]
"""The short name and the message of each rule that is broken."""


def check_timing(read: PlanRuns) -> Iterator[Finding]:
    """Yield what is wrong with each run's times. A batch's own faults go to its first member."""
    rules = _TimingRules(read)
    for run in read.runs:
        findings = list(rules.findings(run))
        if findings and run.setup_crew and run.members[0].row.setup_start is None:
            findings = rules.blaming_the_crew(run, findings)
        yield from findings


class _TimingRules:
    def __init__(self, read: PlanRuns) -> None:
        self._read = read
        self._problem = read.problem
        self._words = Wording(read.problem)
        # A rule whose feature the problem lacks cannot be broken, and would only cost time.
        features = read.problem.features
        run_rules = {
            self._processing: True,
            self._no_pause: Feature.UNBROKEN_WORK in features,
            self._machine_is_free: True,
            self._setup: True,
        }
        member_rules = {
            self._fixed_start: Feature.FIXED_STARTS in features,
            self._release: True,
            self._precedence: True,
            self._max_wait: Feature.MAX_WAITS in features,
        }
        self._run_rules = [rule for rule, applies in run_rules.items() if applies]
        self._member_rules = [rule for rule, applies in member_rules.items() if applies]

    def findings(self, run: Run) -> Iterator[Finding]:
        for run_rule in self._run_rules:
            for name, message in run_rule(run):
                yield self._words.finding(name, run.number, message)
        for member in run.members:
            for rule in self._member_rules:
                for name, message in rule(run, member):
                    yield self._words.finding(name, member.number, message)

    def blaming_the_crew(self, run: Run, findings: list[Finding]) -> list[Finding]:
        """Put it down to the crew, where only its hours push an unstated setup too far back."""
        hours = self._read.hours(run.option.machine)
        alone = run._replace(
            setup=run.setup._replace(crew=None),
            setup_start=hours.latest_begin(run.start, run.setup.time),
        )
        if regardless := list(self.findings(alone)):
            return regardless
        reason = f"to fit the hours of {self._words.crew(run.setup_crew)}"
        return [
            found
            if found.rule == "crew"
            else Finding("crew", found.key, f"{reason}, {found.message}")
            for found in findings
        ]

    # The run.

    def _processing(self, run: Run) -> _Faults:
        """It starts and ends in its joint hours, and gets just its time between the two."""
        words = self._words
        option = run.option
        hours = self._read.hours(option.machine, option.crew)
        if not hours.is_open(run.start):
            rule, reason = self._why_closed(run, run.start)
            yield rule, f"it starts at {words.at(run.start)}, when {reason}"
        worked = hours.between(run.start, run.end)
        if abs(worked - option.time) > 2 * TOLERANCE:
            subject = "it" if len(run.members) == 1 else "its batch"
            needs = f"{subject} needs {words.long(option.time)} of work on {words.machine(run)}"
            if option.crew:
                needs += f" with {words.crew(option.crew)}"
            yield "duration", f"{needs}, but the plan gives it {words.long(worked)}"
        elif run.end != run.start and not (option.time and hours.is_open(run.end - TOLERANCE)):
            rule, reason = self._why_closed(run, run.end - TOLERANCE)
            yield rule, f"its work is done before {words.at(run.end)}, when {reason}"

    def _why_closed(self, run: Run, time: float) -> tuple[str, str]:
        if run.option.crew and self._read.hours(run.option.machine).is_open(time):
            return "crew", f"{self._words.crew(run.option.crew)} is away"
        return "calendar", f"{self._words.machine(run)} is closed"

    def _no_pause(self, run: Run) -> _Faults:
        """Work that may not pause lies in one open period."""
        option = run.option
        if option.pauses:
            return
        hours = self._read.hours(option.machine, option.crew)
        paused = run.end - run.start - hours.between(run.start, run.end)
        if paused > 2 * TOLERANCE:
            subject = "it" if len(run.members) == 1 else "its batch"
            span = f"between {self._words.at(run.start)} and {self._words.at(run.end)}"
            stands = f"stands still for {self._words.long(paused)} {span}"
            yield "pauses", f"{subject} may not pause, but {stands}"

    def _machine_is_free(self, run: Run) -> _Faults:
        """Neither it nor its setup begins before the machine is free."""
        words = self._words
        machine = self._problem.machines[run.option.machine]
        previous = None if run.previous is None else self._read.runs[run.previous]
        taken = min(run.setup_start, run.start)
        only_setup = run.setup.time and run.start >= (previous.end if previous else 0)
        what = "its setup" if only_setup else "it"
        if previous and taken < previous.end - TOLERANCE:
            rule = "setup" if only_setup else "machine"
            holder = words.operation(previous.number)
            held = f"{holder} holds {machine.name} until {words.at(previous.end)}"
            yield rule, f"{what} starts at {words.at(taken)}, but {held}"
        elif taken < machine.available_from - TOLERANCE:
            free = f"{machine.name} is free at {words.at(machine.available_from)}"
            yield "availability", f"{what} starts at {words.at(taken)}, before {free}"

    def _setup(self, run: Run) -> _Faults:
        """Its setup gets its time, unbroken if setups may not pause."""
        if not run.setup.time:
            return
        words = self._words
        name = words.machine(run)
        room = self._read.hours(run.option.machine).between(run.setup_start, run.start)
        is_broken = room < run.start - run.setup_start - TOLERANCE
        if room < run.setup.time - 2 * TOLERANCE:
            needs = f"its setup on {name} needs {words.long(run.setup.time)}"
            yield "setup", f"{needs}, but the plan gives it {words.long(room)}"
        elif is_broken and not self._problem.setups_pause:
            yield "setup", f"{name} stops between the start of its setup and its own start"
        elif run.setup.crew:
            yield from self._setup_crew_is_there(run)

    def _setup_crew_is_there(self, run: Run) -> _Faults:
        words = self._words
        hours = self._read.hours(run.option.machine, run.setup.crew)
        room = hours.between(run.setup_start, run.start)
        if room < run.setup.time - 2 * TOLERANCE:
            needs = f"its setup on {words.machine(run)} needs {words.long(run.setup.time)}"
            there = f"{words.crew(run.setup.crew)} is there for {words.long(room)}"
            yield "crew", f"{needs}, but {there} before it starts at {words.at(run.start)}"
        elif not self._problem.setups_pause:
            (_, leaves), *later = hours.stretches(run.setup_start, run.start, run.setup.time)
            if later:
                away = f"{words.crew(run.setup.crew)} leaves at {words.at(leaves)}"
                yield "crew", f"its setup on {words.machine(run)} may not pause, but {away}"

    # Each member.

    def _fixed_start(self, run: Run, member: Member) -> _Faults:
        """It starts when it is pinned to. In a replan, it may be later."""
        fixed = self._problem.operations[member.number].fixed_start
        if fixed is None:
            return
        if run.start < fixed or (run.start > fixed and not self._problem.pins_may_slip):
            at = self._words.at
            yield "fixed", f"it is fixed at {at(fixed)} but starts at {at(run.start)}"

    def _starts(self, run: Run) -> str:
        if run.taken_on_at == run.start:
            return f"it starts at {self._words.at(run.start)}"
        return f"its setup, which needs the order, starts at {self._words.at(run.setup_start)}"

    def _release(self, run: Run, member: Member) -> _Faults:
        """The order is not needed before its release."""
        release = self._problem.operations[member.number].release
        if run.taken_on_at < release - TOLERANCE:
            yield "release", f"{self._starts(run)}, before its release at {self._words.at(release)}"

    def _feeders(self, member: Member) -> Iterator[tuple[Run, Member]]:
        read = self._read
        for number in self._problem.predecessors[member.number]:
            if number in read.run_of:
                yield read.runs[read.run_of[number]], read.member_of[number]

    def _precedence(self, run: Run, member: Member) -> _Faults:
        """It starts after each feeder's handover and lag, and ends no sooner than any of them."""
        if run.end < self._problem.operations[member.number].earliest_end - TOLERANCE:
            yield "precedence", "it ends before the work that feeds it"
        for feeding, feeder in self._feeders(member):
            if not self._has_handed_over(feeding, run.taken_on_at - feeder.option.lag):
                yield self._too_soon(run, feeding, feeder)
            elif run.end < feeding.end - TOLERANCE:
                label = self._words.operation(feeder.number)
                yield "precedence", f"it ends before {label}, which feeds it"

    def _has_handed_over(self, run: Run, time: float) -> bool:
        time += TOLERANCE
        if time < run.start:
            return False
        if time >= run.end:
            return True
        hours = self._read.hours(run.option.machine, run.option.crew)
        return hours.between(run.start, time) >= run.option.handover

    def _too_soon(self, run: Run, feeding: Run, feeder: Member) -> tuple[str, str]:
        words = self._words
        starts = self._starts(run)
        label = words.operation(feeder.number)
        option = feeder.option
        if option.lag:
            return "lag", f"{starts}, inside the {words.long(option.lag)} wait after {label}"
        if option.handover < option.time:
            share = words.long(option.handover)
            return "overlap", f"{starts}, before the first {share} of {label} are done"
        return "precedence", f"{starts}, before {label} ends at {words.at(feeding.end)}"

    def _max_wait(self, run: Run, member: Member) -> _Faults:
        """It starts within the maximum wait of each feeder in its own order."""
        words = self._words
        if not self._problem.operations[member.number].after:
            return
        for feeding, feeder in self._feeders(member):
            limit = feeder.option.max_wait
            waited = run.start - feeding.end
            if limit is not None and waited > limit + 2 * TOLERANCE:
                late = f"it starts {words.long(waited)} after {words.operation(feeder.number)} ends"
                yield "max_wait", f"{late}, but the maximum wait is {words.long(limit)}"
