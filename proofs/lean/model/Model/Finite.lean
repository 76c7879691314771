import Definitions

/-!
# Counting, and the kernel's principles

The kernel's principles (`proofs/kernel/principles.py`) hold because there are finitely many agents. This file proves
them, with induction and termination for processes. Generated proofs rely on the exact shape of each principle, down to
its brackets.
-/
namespace Model

/-- A type is finite when one list holds all of it. -/
class Listed (α : Type) : Prop where
  all : ∃ l : List α, ∀ x, x ∈ l

variable {α β σ : Type}

instance [Setting] : Listed Applicant := ⟨_, Setting.every_applicant⟩
instance [Setting] : Listed Institution := ⟨_, Setting.every_institution⟩

instance [Listed α] [Listed β] : Listed (α × β) := by
  obtain ⟨l, hl⟩ := Listed.all (α := α)
  obtain ⟨k, hk⟩ := Listed.all (α := β)
  exact ⟨l.flatMap fun a => k.map (a, ·), fun ⟨a, b⟩ => by simp [hl, hk]⟩

/-! ## Picking -/

theorem pick_passes [Nonempty α] (test : α → Prop) (h : ∃ x, test x) : test (pick test) :=
  Classical.epsilon_spec h

/-- If even the pick for a counterexample passes the test, everything does. -/
theorem pick_fails [Nonempty α] (test : α → Prop) (h : test (pick fun x => ¬test x)) : ∀ x, test x :=
  fun x => Classical.byContradiction fun fails => pick_passes (fun x => ¬test x) ⟨x, fails⟩ h

/-! ## Counting -/

/-- Some list has each thing that passes the test once, and nothing else. -/
theorem exists_list [Listed α] (test : α → Prop) : ∃ l : List α, l.Nodup ∧ ∀ x, x ∈ l ↔ test x := by
  suffices ∀ all : List α, ∃ l : List α, l.Nodup ∧ ∀ x, x ∈ l ↔ x ∈ all ∧ test x by
    obtain ⟨all, complete⟩ := Listed.all (α := α)
    simpa [complete] using this all
  intro all
  induction all with
  | nil => exact ⟨[], by simp⟩
  | cons a _ ih =>
    obtain ⟨l, distinct, members⟩ := ih
    by_cases new : test a ∧ a ∉ l
    · exact ⟨a :: l, List.nodup_cons.2 ⟨new.2, distinct⟩, by grind⟩
    · exact ⟨l, distinct, by grind⟩

theorem count_eq_length {test : α → Prop} {l : List α} (distinct : l.Nodup) (members : ∀ x, x ∈ l ↔ test x) :
    count test = l.length := by
  obtain ⟨r, same, length⟩ :=
    pick_passes (fun n => ∃ r : Ranking α, (∀ x, on r x ↔ test x) ∧ r.entries.length = n)
      ⟨_, ⟨l, distinct⟩, members, rfl⟩
  have perm := (List.perm_ext_iff_of_nodup r.distinct distinct).2 fun x => (same x).trans (members x).symm
  exact length.symm.trans perm.length_eq

theorem count_lt_one [Listed α] (test : α → Prop) : count test < 1 ↔ ¬∃ x, test x := by
  obtain ⟨l, distinct, members⟩ := exists_list test
  simp [count_eq_length distinct members, ← members, List.eq_nil_iff_forall_not_mem]

theorem count_le_one [Listed α] (test : α → Prop) : count test ≤ 1 ↔ ∀ x y, (test x ∧ test y) → x = y := by
  obtain ⟨l, distinct, members⟩ := exists_list test
  simp only [count_eq_length distinct members, ← members]
  match l with
  | [] | [_] => simp +contextual
  | x :: y :: _ => exact ⟨by simp, fun same => by simp [same x y (by simp)] at distinct⟩

/-- The sizes of disjoint sets add up. -/
theorem count_add [Listed α] {whole part rest : α → Prop}
    (splits : ∀ x, (whole x ↔ (part x ∨ rest x)) ∧ ¬(part x ∧ rest x)) : count whole = count part + count rest := by
  obtain ⟨l, dl, ml⟩ := exists_list part
  obtain ⟨k, dk, mk⟩ := exists_list rest
  rw [count_eq_length dl ml, count_eq_length dk mk, ← List.length_append]
  exact count_eq_length (List.nodup_append.2 ⟨dl, dk, by grind⟩) (by grind)

theorem count_le [Listed α] {p q : α → Prop} (subset : ∀ x, p x → q x) : count p ≤ count q := by
  have : count q = count p + count fun x => q x ∧ ¬p x := count_add (by grind)
  omega

theorem count_lt [Listed α] {p q : α → Prop} (subset : ∀ x, p x → q x) (w : α) (new : q w ∧ ¬p w) :
    count p < count q := by
  have : count q = count p + count fun x => q x ∧ ¬p x := count_add (by grind)
  have := mt (count_lt_one fun x => q x ∧ ¬p x).1 (not_not_intro ⟨w, new⟩)
  omega

/-- If each member of `p` is linked to a member of `q`, and no two to the same one, then `p` is no larger than `q`. -/
theorem count_le_of_links [Listed α] [Listed β] {p : α → Prop} {q : β → Prop} (link : α → β → Prop)
    (linked : ∀ x, p x → ∃ y, q y ∧ link x y) (apart : ∀ x z y, link x y → link z y → x = z) : count p ≤ count q := by
  obtain ⟨l, distinct, members⟩ := exists_list p
  rw [count_eq_length distinct members]
  replace linked := fun x h => linked x ((members x).1 h)
  clear members
  induction l generalizing q with
  | nil => simp
  | cons a l ih =>
    obtain ⟨b, hb, ab⟩ := linked a (by simp)
    obtain ⟨new, distinct⟩ := List.nodup_cons.1 distinct
    refine Nat.lt_of_le_of_lt (ih (q := fun y => q y ∧ y ≠ b) distinct fun x hx => ?_)
      (count_lt (fun _ h => h.1) b (by simp [hb]))
    obtain ⟨y, hy, xy⟩ := linked x (by simp [hx])
    exact ⟨y, ⟨hy, fun same => new (apart x a b (same ▸ xy) ab ▸ hx)⟩, xy⟩

/-- The sizes of disjoint sets add up, and a size tells whether a set has no member, or at most one. -/
theorem counting [Listed α] (whole part rest : α → Prop) :
    ((((∀ x, (whole x ↔ (part x ∨ rest x)) ∧ ¬(part x ∧ rest x)) → count whole = count part + count rest) ∧
      ¬(count rest < 0)) ∧ (¬(0 < count rest) ↔ ∀ x, ¬rest x)) ∧
      (¬(1 < count rest) ↔ ∀ x y, (rest x ∧ rest y) → x = y) :=
  ⟨⟨⟨count_add, Nat.not_lt_zero _⟩, by simpa using count_lt_one rest⟩, Nat.not_lt.trans (count_le_one rest)⟩

/-! ## Counting pairs -/

theorem count_swap [Listed α] [Listed β] (test : α → β → Prop) :
    count (fun p : α × β => test p.1 p.2) = count (fun p : β × α => test p.2 p.1) := by
  apply Nat.le_antisymm <;>
    exact count_le_of_links (fun p q => p = q.swap) (fun p h => ⟨p.swap, h, rfl⟩) fun _ _ _ h k => h.trans k.symm

/-- Pairs can be counted one row at a time. -/
theorem count_rows [Listed α] [Listed β] (test : α → β → Prop) {l : List α} (distinct : l.Nodup) :
    count (fun p : α × β => p.1 ∈ l ∧ test p.1 p.2) = (l.map fun a => count (test a)).sum := by
  induction l with
  | nil => exact count_eq_length .nil (by simp)
  | cons a l ih =>
    obtain ⟨new, distinct⟩ := List.nodup_cons.1 distinct
    have row : count (test a) = count fun p : α × β => p.1 = a ∧ test p.1 p.2 := Nat.le_antisymm
      (count_le_of_links (fun b p => b = p.2) (fun b h => ⟨(a, b), ⟨rfl, h⟩, rfl⟩) (by grind))
      (count_le_of_links (fun p b => p = (a, b)) (fun p h => ⟨p.2, by grind⟩) (by grind))
    rw [List.map_cons, List.sum_cons, row, ← ih distinct]
    exact count_add (by grind)

/-- If no row of `fewer` is larger than that of `more`, nor is its total, and equal totals make all rows equal. -/
theorem compare_rows [Listed α] [Listed β] (fewer more : α → β → Prop)
    (each : ∀ a, ¬(count (more a) < count (fewer a))) :
    ¬(count (fun p : α × β => more p.1 p.2) < count (fun p : α × β => fewer p.1 p.2)) ∧
      (¬(count (fun p : α × β => fewer p.1 p.2) < count (fun p : α × β => more p.1 p.2)) →
        ∀ a, ¬(count (fewer a) < count (more a))) := by
  obtain ⟨l, distinct, complete⟩ := exists_list fun _ : α => True
  have total (test : α → β → Prop) : count (fun p : α × β => test p.1 p.2) = (l.map fun a => count (test a)).sum := by
    simpa [complete] using count_rows test distinct
  have le (k : List α) : (k.map fun a => count (fewer a)).sum ≤ (k.map fun a => count (more a)).sum := by
    induction k with
    | nil => simp
    | cons a _ ih => simpa using Nat.add_le_add (Nat.not_lt.1 (each a)) ih
  rw [total fewer, total more]
  refine ⟨Nat.not_lt.2 (le l), fun equal a => ?_⟩
  obtain ⟨front, back, rfl⟩ := List.append_of_mem ((complete a).2 trivial)
  have := le front
  have := le back
  simp at equal
  omega

/-- `compare_rows`, with a row for each applicant. -/
theorem Applicant.totals [Setting] (fewer more : Applicant → Institution → Prop) :
    (∀ a, ¬(count (fun h => more a h) < count (fun h => fewer a h))) →
      (¬(count (fun p : Applicant × Institution => more p.1 p.2) <
          count (fun p : Applicant × Institution => fewer p.1 p.2)) ∧
        (¬(count (fun p : Applicant × Institution => fewer p.1 p.2) <
            count (fun p : Applicant × Institution => more p.1 p.2)) →
          ∀ a, ¬(count (fun h => fewer a h) < count (fun h => more a h)))) :=
  compare_rows fewer more

/-- `compare_rows`, with a row for each institution. -/
theorem Institution.totals [Setting] (fewer more : Applicant → Institution → Prop) :
    (∀ h, ¬(count (fun a => more a h) < count (fun a => fewer a h))) →
      (¬(count (fun p : Applicant × Institution => more p.1 p.2) <
          count (fun p : Applicant × Institution => fewer p.1 p.2)) ∧
        (¬(count (fun p : Applicant × Institution => fewer p.1 p.2) <
            count (fun p : Applicant × Institution => more p.1 p.2)) →
          ∀ h, ¬(count (fun a => fewer a h) < count (fun a => more a h)))) := by
  rw [count_swap fewer, count_swap more]
  exact compare_rows (fun h a => fewer a h) (fun h a => more a h)

/-! ## Orders and cycles -/

/-- In a strict order, a set that is not empty has a minimal element. -/
theorem least_element [Listed α] (before : α → α → Prop) (test : α → Prop) :
    (((∀ x y z, (before x y ∧ before y z) → before x z) ∧ ¬∃ x, before x x) ∧ ∃ x, test x) →
      ∃ x, test x ∧ ¬∃ z, test z ∧ before z x := by
  intro ⟨⟨trans, irrefl⟩, x, passes⟩
  induction x using (measure fun x => count (before · x)).wf.induction with
  | _ x ih =>
    by_cases earlier : ∃ z, test z ∧ before z x
    · obtain ⟨z, hz, zx⟩ := earlier
      exact ih z (count_lt (fun y yz => trans y z x ⟨yz, zx⟩) z ⟨zx, fun zz => irrefl ⟨z, zz⟩⟩) hz
    · exact ⟨x, passes, earlier⟩

/-- If a set links one-to-one into a set that is no larger, every member of the second set is linked to. -/
theorem links_onto [Listed α] [Listed β] {p : α → Prop} {q : β → Prop} (link : α → β → Prop)
    (linked : ∀ x, p x → ∃ y, q y ∧ link x y) (apart : ∀ x z y, link x y → link z y → x = z)
    (small : count q ≤ count p) (y : β) (member : q y) : ∃ x, link x y := by
  refine Classical.byContradiction fun missed => ?_
  have : count p ≤ count fun z => q z ∧ z ≠ y := count_le_of_links link (by grind) apart
  have : (count fun z => q z ∧ z ≠ y) < count q := count_lt (fun _ h => h.1) y (by simp [member])
  omega

/-- If arrows between the two sides never merge and never stop, whoever points is also pointed to. -/
theorem pigeonhole [Setting] (forth : Applicant → Institution → Prop) (back : Institution → Applicant → Prop) :
    ((∀ a h, forth a h → ((¬∃ z, forth z h ∧ z ≠ a) ∧ ∃ z, back h z)) ∧
      (∀ h a, back h a → ((¬∃ z, back z a ∧ z ≠ h) ∧ ∃ z, forth a z))) →
      ((∀ a h, forth a h → ∃ z, back z a) ∧ (∀ h a, back h a → ∃ z, forth z h)) := by
  intro ⟨f, b⟩
  have f_linked : ∀ a, (∃ h, forth a h) → ∃ h, (∃ z, back h z) ∧ forth a h := fun a ⟨h, e⟩ => ⟨h, (f a h e).2, e⟩
  have b_linked : ∀ h, (∃ a, back h a) → ∃ a, (∃ z, forth a z) ∧ back h a := fun h ⟨a, e⟩ => ⟨a, (b h a e).2, e⟩
  have f_apart x z h (xh : forth x h) (zh : forth z h) : x = z :=
    Classical.byContradiction fun ne => (f z h zh).1 ⟨x, xh, ne⟩
  have b_apart x z a (xa : back x a) (za : back z a) : x = z :=
    Classical.byContradiction fun ne => (b z a za).1 ⟨x, xa, ne⟩
  exact ⟨fun a h e => links_onto back b_linked b_apart (count_le_of_links forth f_linked f_apart) a ⟨h, e⟩,
    fun h a e => links_onto forth f_linked f_apart (count_le_of_links back b_linked b_apart) h ⟨a, e⟩⟩

/-- If each member of a set that is not empty points to a member, there is a cycle. -/
theorem closed_walk [Listed α] (arrow : α → α → Prop) (test : α → Prop) :
    ((∃ x, test x) ∧ ∀ x, test x → ∃ y, test y ∧ arrow x y) → has_cycle arrow := by
  refine fun ⟨inhabited, onward⟩ => Classical.byContradiction fun acyclic => ?_
  obtain ⟨x, passes, last⟩ := least_element (fun x y => Relation.TransGen arrow y x) test
    ⟨⟨fun _ _ _ h => h.2.trans h.1, acyclic⟩, inhabited⟩
  obtain ⟨y, hy, xy⟩ := onward x passes
  exact last ⟨y, hy, .single xy⟩

/-- Whatever is on a cycle is pointed to by something on a cycle. -/
theorem cycle_previous {arrow : α → α → Prop} (y : α) (cycle : Relation.TransGen arrow y y) :
    ∃ x, Relation.TransGen arrow x x ∧ arrow x y := by
  cases cycle with
  | single yy => exact ⟨y, .single yy, yy⟩
  | tail yx xy => exact ⟨_, .trans (.single xy) yx, xy⟩

/-- If there is a cycle, then in some set of applicants that is not empty, each is pointed to by a member. -/
theorem Applicant.cycle_members [Setting] (arrow : Applicant → Applicant → Prop) :
    has_cycle arrow → ∃ c : Agents, (∃ x, Applicant.has c x) ∧
      ∀ y, Applicant.has c y → ∃ x, Applicant.has c x ∧ arrow x y :=
  fun cycle => ⟨Applicant.those fun x => Relation.TransGen arrow x x, cycle, cycle_previous⟩

/-- If there is a cycle, then in some set of institutions that is not empty, each is pointed to by a member. -/
theorem Institution.cycle_members [Setting] (arrow : Institution → Institution → Prop) :
    has_cycle arrow → ∃ c : Agents, (∃ x, Institution.has c x) ∧
      ∀ y, Institution.has c y → ∃ x, Institution.has c x ∧ arrow x y :=
  fun cycle => ⟨Institution.those fun x => Relation.TransGen arrow x x, cycle, cycle_previous⟩

/-! ## Processes -/

/-- What holds at the start and is kept by every step holds in every reachable state. -/
theorem induction {start : σ} {step : σ → σ → Prop} (holds : σ → Prop) (first : holds start)
    (kept : ∀ s t, ((Reaches start step s ∧ holds s) ∧ step s t) → holds t) (s : σ) :
    Reaches start step s → holds s := by
  intro reached
  induction reached with
  | start => exact first
  | next reached move ih => exact kept _ _ ⟨⟨reached, ih⟩, move⟩

variable [Setting]

/-- Each measure gives a set of pairs. From `s` to `t`, the first set that changes gains a pair and loses none. -/
def Advances : List (σ → Applicant → Institution → Prop) → σ → σ → Prop
  | [], _, _ => False
  | [d], s, t => (∃ a h, d t a h ∧ ¬d s a h) ∧ ¬∃ a h, d s a h ∧ ¬d t a h
  | d :: rest, s, t => ((∃ a h, d t a h ∧ ¬d s a h) ∨ Advances rest s t) ∧ ¬∃ a h, d s a h ∧ ¬d t a h
termination_by structural measures => measures

/-- Nothing advances for ever, since the numbers of missing pairs fall in dictionary order. -/
theorem advances_ends (measures : List (σ → Applicant → Institution → Prop)) :
    WellFounded fun t s => Advances measures s t := by
  induction measures with
  | nil => exact ⟨fun s => ⟨s, fun _ h => h.elim⟩⟩
  | cons d rest ih =>
    let missing (s : σ) := count fun p : Applicant × Institution => ¬d s p.1 p.2
    refine Subrelation.wf (fun {t s} move => ?_)
      (InvImage.wf (fun s => (missing s, s)) (Prod.lex Nat.lt_wfRel ⟨_, ih⟩).wf)
    have ⟨progress, kept⟩ : ((∃ a h, d t a h ∧ ¬d s a h) ∨ Advances rest s t) ∧ ¬∃ a h, d s a h ∧ ¬d t a h := by
      cases rest with
      | nil => exact ⟨.inl move.1, move.2⟩
      | cons => exact move
    have subset (p : Applicant × Institution) (no : ¬d t p.1 p.2) : ¬d s p.1 p.2 := fun yes => kept ⟨_, _, yes, no⟩
    rcases progress with ⟨a, h, now, before⟩ | later
    · exact Prod.Lex.left _ _ (count_lt subset (a, h) ⟨before, not_not_intro now⟩)
    · exact Prod.Lex.right' _ (count_le subset) later

/-- A process in which every step advances can reach a state that has no next step. -/
theorem termination (start : σ) (step : σ → σ → Prop) (measures : List (σ → Applicant → Institution → Prop))
    (grows : ∀ s t, step s t → Advances measures s t) : ∃ s, Reaches start step s ∧ ¬∃ t, step s t := by
  suffices ∀ s, Reaches start step s → ∃ s, Reaches start step s ∧ ¬∃ t, step s t from this start .start
  intro s reached
  induction s using (advances_ends measures).induction with
  | _ s ih =>
    by_cases more : ∃ t, step s t
    · exact more.elim fun t move => ih t (grows s t move) (reached.next move)
    · exact ⟨s, reached, more⟩

/-! ## Classes of markets -/

theorem one_seat [OneSeat] (m : Market) (h : Institution) : Institution.seats m h = 1 :=
  m.has_one_seat OneSeat.just_one h

theorem no_rule [PlainSeats] (m : Market) : m.rule = none :=
  m.is_plain PlainSeats.no_rules

/-- With one seat, an institution has room exactly when nobody is in the way. -/
theorem has_room [OneSeat] {α : Type} [Listed α] (test : α → Prop) (m : Market) (h : Institution) :
    count test < Institution.seats m h ↔ ¬∃ x, test x :=
  one_seat m h ▸ count_lt_one test

/-- With plain seats, an institution chooses by its list. -/
theorem by_list [PlainSeats] (m : Market) (h : Institution) (a : Applicant) (s : Offers) :
    Institution.takes m h a s ↔ Institution.lists m h a ∧
      count (fun b => among s b h ∧ Institution.prefers m h b a) < Institution.seats m h := by
  simp only [Institution.takes, no_rule]

end Model
