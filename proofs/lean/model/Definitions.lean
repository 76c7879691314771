/-!
# What the words of `Statements.lean` mean

This file is all that you must read to know what the theorems say. Its first part is written by hand, and says what a
market and a matching are. Its second part is generated from matchproof's definitions, under the same names. A word
that serves both sides of the market is given once for each, as `Applicant.wants` and `Institution.wants` are.
-/
open Classical
noncomputable section

/-! ## Words of mathematics -/

/-- A strict ranking of some agents, with the best first. It need not have them all. -/
structure Ranking (α : Type) where
  entries : List α
  distinct : entries.Nodup

/-- `x` is on the list. -/
def on {α : Type} (r : Ranking α) (x : α) : Prop := x ∈ r.entries

/-- Both are on the list, and `x` comes before `y`. -/
def above {α : Type} (r : Ranking α) (x y : α) : Prop := [x, y].Sublist r.entries

/-- Something that passes the test, if anything does. -/
def pick {α : Type} [Nonempty α] (test : α → Prop) : α := Classical.epsilon test

/-- How many pass the test: the length of a list that has each of them once. -/
def count {α : Type} (test : α → Prop) : Nat :=
  pick fun n => ∃ r : Ranking α, (∀ x, on r x ↔ test x) ∧ r.entries.length = n

/-- Following the arrows can lead back to the start. -/
def has_cycle {α : Type} (arrow : α → α → Prop) : Prop := ∃ x, Relation.TransGen arrow x x

/-- Some number of steps, perhaps none, lead from `start` to this state. -/
inductive Reaches {State : Type} (start : State) (step : State → State → Prop) : State → Prop
  | start : Reaches start step start
  | next {s t : State} : Reaches start step s → step s t → Reaches start step t

/-! ## Markets -/

/-- Classes of markets: with one seat at each institution, with any numbers of seats, or with any choice rules. -/
inductive Markets
  | oneSeat
  | seats
  | anyRule

/-- The agents, and the class of markets in question. Each side is finite and not empty, and may have any size. -/
class Setting where
  Applicant : Type
  Institution : Type
  /-- The order of this list is the order of turns under serial dictatorship. -/
  applicants : Ranking Applicant
  institutions : Ranking Institution
  every_applicant : ∀ a, on applicants a
  every_institution : ∀ h, on institutions h
  some_applicant : Nonempty Applicant
  some_institution : Nonempty Institution
  markets : Markets

export Setting (Applicant Institution)

/-- A theorem with this hypothesis is about institutions that choose by a priority list and a number of seats. -/
class PlainSeats [Setting] : Prop where
  no_rules : Setting.markets ≠ .anyRule

/-- A theorem with this hypothesis is about institutions that have one seat each. -/
class OneSeat [Setting] : Prop extends PlainSeats where
  just_one : Setting.markets = .oneSeat

variable [Setting]

abbrev Preference := Ranking Institution
abbrev Priority := Ranking Applicant

/-- Gives each applicant at most one institution. It need not respect seats or lists. -/
structure Matching where
  partner : Applicant → Option Institution

/-- Any set of applicant-institution pairs. -/
structure Offers where
  contains : Applicant → Institution → Prop

/-- Any set of agents. -/
structure Agents where
  applicants : Applicant → Prop
  institutions : Institution → Prop

/-- Would the institution keep the applicant, if she were on offer as well as these? -/
abbrev ChoiceRule := Institution → Applicant → Offers → Prop

structure Market where
  preference : Applicant → Preference
  priority : Institution → Priority
  capacity : Institution → Nat
  /-- Without a rule, each institution takes the best on its list, up to its capacity. -/
  rule : Option ChoiceRule
  is_plain : Setting.markets ≠ .anyRule → rule = none
  has_one_seat : Setting.markets = .oneSeat → ∀ h, capacity h = 1

def matched (mu : Matching) (a : Applicant) (h : Institution) : Prop := mu.partner a = some h
def among (s : Offers) (a : Applicant) (h : Institution) : Prop := s.contains a h
def pairs (test : Applicant → Institution → Prop) : Offers := ⟨test⟩
def pairs_of (mu : Matching) : Offers := pairs (matched mu)

def Applicant.has (s : Agents) (a : Applicant) : Prop := s.applicants a
def Institution.has (s : Agents) (h : Institution) : Prop := s.institutions h
def Applicant.those (test : Applicant → Prop) : Agents := ⟨test, fun _ => False⟩
def Institution.those (test : Institution → Prop) : Agents := ⟨fun _ => False, test⟩

def preference (m : Market) (a : Applicant) : Preference := m.preference a
def priority (m : Market) (h : Institution) : Priority := m.priority h
def Applicant.seats (_ : Market) (_ : Applicant) : Nat := 1
def Institution.seats (m : Market) (h : Institution) : Nat := m.capacity h
def chooses_before (a b : Applicant) : Prop := above Setting.applicants a b

/-- The market in which `i` reports `r`, and nothing else changes. -/
def reporting (m : Market) (i : Applicant) (r : Preference) : Market :=
  { m with preference := fun a => if a = i then r else m.preference a }

/-- The market in which `h` has the list `p`, and nothing else changes. -/
def reranking (m : Market) (h : Institution) (p : Priority) : Market :=
  { m with priority := fun g => if g = h then p else m.priority g }

def nothing : Preference := ⟨[], by simp⟩
def only (h : Institution) : Preference := ⟨[h], by simp⟩

/-- The list `r`, cut off just before `h`. -/
def better_than (r : Preference) (h : Institution) : Preference :=
  ⟨r.entries.takeWhile (· ≠ h), r.distinct.sublist (List.takeWhile_sublist _)⟩

/-! ## The states of the algorithms -/

/-- A state of deferred acceptance is the set of proposals so far. -/
def no_proposals : Offers := pairs fun _ _ => False
def plus (s : Offers) (a : Applicant) (h : Institution) : Offers := pairs fun b g => among s b g ∨ (a = b ∧ h = g)

/-- A state of top trading cycles: who has left, and to whom each was pointing at the time. -/
structure Trades where
  gone : Agents
  by_applicants : Offers
  by_institutions : Offers

def no_trades : Trades := ⟨Applicant.those fun _ => False, no_proposals, no_proposals⟩
def Applicant.left (s : Trades) (a : Applicant) : Prop := Applicant.has s.gone a
def Institution.left (s : Trades) (h : Institution) : Prop := Institution.has s.gone h
def Applicant.took (s : Trades) (a : Applicant) (h : Institution) : Prop := among s.by_applicants a h
def Institution.took (s : Trades) (h : Institution) (a : Applicant) : Prop := among s.by_institutions a h

/-! ## No sort is empty, so no theorem holds for want of a market -/

instance : Nonempty Applicant := Setting.some_applicant
instance : Nonempty Institution := Setting.some_institution
instance {α : Type} : Nonempty (Ranking α) := ⟨[], by simp⟩
instance : Nonempty Matching := ⟨⟨fun _ => none⟩⟩
instance : Nonempty Offers := ⟨no_proposals⟩
instance : Nonempty Agents := ⟨no_trades.gone⟩
instance : Nonempty Trades := ⟨no_trades⟩
instance : Nonempty Market := ⟨fun _ => nothing, fun _ => ⟨[], by simp⟩, fun _ => 1, none, by simp, by simp⟩

/-! ## Generated from matchproof's definitions -/
