"""Which cases a check runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.reference.case import Case, Entry
from samexact.reference.forms import ALL, COLLECTIONS, CORRECTIONS, core_form, format_for
from samexact.reference.protocols import PROTOCOLS
from samexact.reference.reading import Shelf, open_tables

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
    def declines_by_status(self) -> bool:
        """Whether status 77 alone declines a case. In the forms of reference-1 it is a failure."""
        return format_for([self.form]).version > 1

    def checked(self) -> "Scope":
        """Return the scope with plain integers. Raises `InputError` if a field is bad."""
        if not isinstance(self.form, str) or self.form not in PROTOCOLS:
            known = ", ".join(PROTOCOLS)
            raise InputError(f"the form must be one of {known}, not {excerpt(self.form)}")
        if self.collection not in (None, ALL, *COLLECTIONS):
            known = f"{', '.join(COLLECTIONS)} or {ALL}"
            raise InputError(f"the collection must be {known}, not {excerpt(self.collection)}")
        terms = limits.whole_number("the number of finite-size terms", self.finite_size)
        if terms and self.form not in CORRECTIONS:
            raise InputError(f"the form {self.form} has no finite-size terms")
        if terms and core_form(self.form).is_inverse:
            raise InputError("the inverse has no finite-size terms")
        return replace(
            self,
            max_order=limits.whole_number("the highest order", self.max_order, 1),
            finite_size=terms,
            max_quantities=_bound("`max_quantities`", self.max_quantities),
            max_charges=_bound("`max_charges`", self.max_charges),
        )

    def shelf(self) -> Shelf:
        """Find the tables. The oldest format that can hold such cases comes first."""
        needed = format_for([self.form], finite_size=self.finite_size)
        return open_tables(self.tables, self.collection, needed)

    def entries(self) -> tuple[list[Entry], int]:
        """Return the cases to run, and how many more a later collection has of the same form.

        Raises `InputError`, with the reason, if there is none to run.
        """
        shelf, patterns = self.shelf(), self.cases or ["*"]
        forms = self._stored_forms()
        if not any(set(forms) & set(table.manifest.forms()) for table in shelf):
            raise shelf.lacks([self.form])
        entries = shelf.select(forms, patterns, self._fitting)
        if entries and (self.collection or not self.finite_size):
            return entries, 0
        everything = open_tables(self.tables, self.collection or ALL).select(forms, patterns)
        if entries:
            return entries, len(self._fitting(everything)) - len(entries)
        among = f"no {'selected ' * bool(self.cases)}case of the form {self.form} in {shelf}"
        present = sorted({case.finite_size for case, _ in everything if self._has_shape(case)})
        if not present:
            raise InputError(f"{among} has a fitting number of quantities and charges")
        raise InputError(
            f"{among} has `finite_size={self.finite_size}`, only {', '.join(map(str, present))}; "
            "`samexact tables build` makes a table with any number of terms"
        )

    def _stored_forms(self) -> list[str]:
        if self.form in ONE_CHARGE:
            return [self.form, "split"]
        return [self.form, *ONE_CHARGE] if self.form == "split" else [self.form]

    def _fitting(self, entries: list[Entry]) -> list[Entry]:
        return [
            x for x in entries if self._has_shape(x.case) and x.case.finite_size == self.finite_size
        ]

    def _has_shape(self, case: Case) -> bool:
        size, charges = case.quantities, case.charges
        if self.form in ONE_CHARGE and (size, charges) != (ONE_CHARGE[self.form], 1):
            return False
        return size <= (self.max_quantities or size) and charges <= (self.max_charges or charges)


def default_form(tables: str | Path | None, collection: str | None) -> str:
    """Choose the form if none is named: conserved, unless the tables have only one other."""
    shelf = open_tables(tables, collection)
    if "conserved" in shelf.first.manifest.forms():
        return "conserved"
    forms = [form for form in shelf.forms() if form in PROTOCOLS]
    split = [case for case, _ in shelf.select(["split"])] if "split" in forms else []
    if any(case.observables == 1 for case in split):
        return "conserved"
    if len(forms) != 1:
        raise InputError(
            f"{shelf} has the forms {', '.join(shelf.forms())}; choose one with `form`"
        )
    return forms[0]


def _bound(name: str, given: int | None) -> int | None:
    return None if given is None else limits.whole_number(name, given, 1)
