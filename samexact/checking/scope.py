"""Which cases a check runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.reference.case import Case, Entry
from samexact.reference.forms import COLLECTIONS, CORRECTIONS, core_form, format_for
from samexact.reference.reading import Table, open_table, select

# These are the split form with one charge and so many quantities, and speak the same protocol.
ONE_CHARGE = {"conserved": 1, "joint": 2}


@dataclass(frozen=True)
class Scope:
    """Each field has the meaning of the argument of `check_function` with its name."""

    form: str
    max_order: int
    strict: bool = False
    tables: str | Path | None = None
    cases: Sequence[str] = ()
    finite_size: int = 0
    max_quantities: int | None = None
    max_charges: int | None = None
    collection: str | None = None

    @property
    def may_be_declined(self) -> bool:
        """Whether a program may decline cases. In the forms of reference-1 that is a failure."""
        return format_for([self.form]).version > 1

    def checked(self) -> "Scope":
        """The scope with plain integers. Raises `InputError` if a field is bad."""
        if not isinstance(self.form, str) or self.form not in CORRECTIONS:
            known = ", ".join(CORRECTIONS)
            raise InputError(f"the form must be one of {known}, not {excerpt(self.form)}")
        if self.collection not in (None, *COLLECTIONS):
            known = " or ".join(COLLECTIONS)
            raise InputError(f"the collection must be {known}, not {excerpt(self.collection)}")
        terms = limits.whole_number("the number of finite-size terms", self.finite_size)
        if terms and core_form(self.form).is_inverse:
            raise InputError("the inverse has no finite-size terms")
        return replace(
            self,
            max_order=limits.whole_number("the highest order", self.max_order, 1),
            finite_size=terms,
            max_quantities=_bound("`max_quantities`", self.max_quantities),
            max_charges=_bound("`max_charges`", self.max_charges),
        )

    def table(self) -> Table:
        """The table of the format that has such cases, if the folder holds several."""
        needed = format_for([self.form], finite_size=self.finite_size)
        return open_table(self.tables, self.collection, needed)

    def entries(self) -> list[Entry]:
        """The cases to run. Raises `InputError`, with the reason, if there is none."""
        table = self.table()
        entries = select(table, self._stored_forms(table), self.cases)
        among = "selected case" if self.cases else "case"
        if not (entries := [entry for entry in entries if self._has_shape(entry.case)]):
            raise InputError(
                f"no {among} of the form {self.form} in {table.folder} has a fitting number of "
                "quantities and charges"
            )
        present = sorted({case.finite_size for case, _ in entries})
        if self.finite_size not in present:
            raise InputError(
                f"no {among} of the form {self.form} in {table.folder} has "
                f"`finite_size={self.finite_size}`, only {', '.join(map(str, present))}; "
                "`samexact tables build` makes a table with any number of terms"
            )
        return [entry for entry in entries if entry.case.finite_size == self.finite_size]

    def _stored_forms(self, table: Table) -> list[str]:
        if "split" in table.manifest.format.forms:
            return ["split" if self.form in ONE_CHARGE else self.form]
        return list(ONE_CHARGE) if self.form == "split" else [self.form]

    def _has_shape(self, case: Case) -> bool:
        size, charges = case.observables, case.charges
        if self.form in ONE_CHARGE and (size, charges) != (ONE_CHARGE[self.form], 1):
            return False
        return size <= (self.max_quantities or size) and charges <= (self.max_charges or charges)


def _bound(name: str, given: int | None) -> int | None:
    return None if given is None else limits.whole_number(name, given, 1)
