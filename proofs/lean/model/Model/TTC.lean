import Model.Lists

/-!
# Top trading cycles has an outcome, and goes on while an applicant remains

`ttc` is defined by picking a matching that has exactly the pairs traded at the end. This file shows that there is such
a matching, and that another trade is possible until every applicant has left.
-/
namespace Model

open Relation (TransGen)

/-- Where nothing has two arrows out, the arrows from cycles stay on cycles and never merge. -/
theorem cycles_permute {α : Type} [Listed α] {arrow : α → α → Prop} (single : ∀ x y z, arrow x y → arrow x z → y = z)
    {x y : α} (cycle : TransGen arrow x x) (xy : arrow x y) :
    TransGen arrow y y ∧ ∀ z, TransGen arrow z z → arrow z y → z = x := by
  -- Link each member of a cycle to one that points to it. However that is done, every member is linked to.
  have onto (used : α → Prop) (enough : ∀ v, TransGen arrow v v → ∃ u, TransGen arrow u u ∧ arrow u v ∧ used u) :
      TransGen arrow y y ∧ used x := by
    obtain ⟨v, hv, xv, hx⟩ := links_onto (fun v u => TransGen arrow v v ∧ arrow u v ∧ used u)
      (fun v hv => (enough v hv).imp fun _ h => ⟨h.1, hv, h.2⟩) (fun v w u hv hw => single u v w hv.2.1 hw.2.1)
      (Nat.le_refl _) x cycle
    exact ⟨single x v y xv xy ▸ hv, hx⟩
  refine ⟨(onto (fun _ => True) (by simpa using cycle_previous)).1, fun z hz zy => ?_⟩
  refine Classical.byContradiction fun ne => (onto (· ≠ x) fun v hv => ?_).2 rfl
  obtain ⟨u, hu, uv⟩ := cycle_previous v hv
  by_cases same : u = x
  · exact ⟨z, hz, single x y v xy (same ▸ uv) ▸ zy, ne⟩
  · exact ⟨u, hu, uv, same⟩

variable [Setting] {m : Market} {s : Trades}

/-! ## The outcome -/

theorem ttc_stops (m : Market) : ttc.stops (ttc.end m) m := by
  refine pick_passes (ttc.stops · m) (termination _ _ [fun s a _ => Applicant.left s a] ?_)
  intro s t ⟨⟨⟨a, leaves⟩, ⟨stay, _⟩, _⟩, _⟩
  exact ⟨⟨a, Classical.ofNonempty, leaves⟩, fun ⟨b, _, before, now⟩ => now (stay b before)⟩

/-- An applicant who has taken an institution has left, and has taken no other. -/
theorem took_one (reached : ttc.reaches s m) (a : Applicant) (h : Institution) (took : Applicant.took s a h) :
    Applicant.left s a ∧ ∀ g, Applicant.took s a g → h = g := by
  induction reached generalizing h with
  | start => exact took.elim
  | next _ move ih =>
    obtain ⟨⟨_, ⟨stay, _⟩, takes, _⟩, _⟩ := move
    simp only [takes] at took ⊢
    rcases took with old | new
    · have ⟨gone, unique⟩ := ih h old
      exact ⟨stay a gone, fun g ag => ag.elim (unique g) fun now => (now.1.2 gone).elim⟩
    · exact ⟨new.1.1, fun g ag => ag.elim (fun old => (new.1.2 (ih g old).1).elim) fun now => Best.unique new.2 now.2⟩

/-- TTC gives each applicant the institution that she pointed to when she left. -/
theorem ttc_outcome [OneSeat] (m : Market) (i : Applicant) (h : Institution) :
    matched (ttc m) i h ↔ Applicant.took (ttc.end m) i h :=
  pick_passes (fun mu => ∀ a h, matched mu a h ↔ Applicant.took (ttc.end m) a h)
    (matchings (ttc.end m).by_applicants fun a h g both => (took_one (ttc_stops m).1 a h both.1).2 g both.2) i h

/-! ## There is always another trade -/

/-- The applicant points to her favourite of the remaining institutions that list her. -/
def Points (m : Market) (s : Trades) (a : Applicant) : Institution → Prop := Best (preference m a) (open_to m s a)

/-- The institution points to its favourite of the remaining applicants. -/
def PointsBack (m : Market) (s : Trades) (h : Institution) : Applicant → Prop :=
  Best (priority m h) (¬Applicant.left s ·)

/-- A group can leave with the institutions it points to, if these point back into it and no arrows merge. -/
theorem trade_of_group (group : Applicant → Prop) (inhabited : ∃ a, group a ∧ ¬Applicant.left s a)
    (closed : ∀ a h, group a → Points m s a h → ∃ c, PointsBack m s h c ∧ group c ∧ (∃ g, Points m s c g) ∧
      ∀ b g, group b → Points m s b g → PointsBack m s g c → b = a) : ∃ t, trade m s t := by
  let u : Trades := { s with gone := ⟨fun a => Applicant.left s a ∨ group a,
    fun h => Institution.left s h ∨ ∃ a, group a ∧ Points m s a h⟩ }
  refine ⟨⟨u.gone, pairs fun a h => Applicant.took s a h ∨ Applicant.leaves_with m s u a h,
    pairs fun a h => Institution.took s h a ∨ Institution.leaves_with m s u h a⟩,
    ⟨inhabited.imp fun _ => .imp_left .inr, ⟨fun _ => .inl, fun _ => .inl⟩, fun _ _ => .rfl, fun _ _ => .rfl⟩, ?_, ?_⟩
  · intro a h ⟨⟨goes, here⟩, ah⟩
    have member := Or.resolve_left goes here
    obtain ⟨c, hc, _, _, apart⟩ := closed a h member ah
    exact ⟨fun ⟨b, ⟨⟨goes, here⟩, bh⟩, ne⟩ => ne (apart b h (Or.resolve_left goes here) bh hc),
      c, ⟨.inr ⟨a, member, ah⟩, ah.1.2.1⟩, hc⟩
  · intro h b ⟨⟨goes, here⟩, hb⟩
    obtain ⟨a, member, ah⟩ := Or.resolve_left goes here
    obtain ⟨c, hc, inside, ⟨k, ck⟩, apart⟩ := closed a h member ah
    obtain rfl : c = b := Best.unique hc hb
    refine ⟨fun ⟨g, ⟨⟨goes, here⟩, gc⟩, ne⟩ => ?_, k, ⟨.inr inside, hb.1.2⟩, ck⟩
    obtain ⟨d, also, dg⟩ := Or.resolve_left goes here
    exact ne (Best.unique (apart d g also dg gc ▸ dg) ah)

/-- If every remaining applicant points to an institution, the applicants on cycles can trade. -/
theorem trade_of_cycles (remains : ∃ a, ¬Applicant.left s a) (all : ∀ a, ¬Applicant.left s a → ∃ h, Points m s a h) :
    ∃ t, trade m s t := by
  let arrow a b := ∃ h, Points m s a h ∧ PointsBack m s h b
  have back {a h} (here : ¬Applicant.left s a) (ah : Points m s a h) : ∃ b, PointsBack m s h b :=
    exists_best ah.1.2.2 here
  have single : ∀ a b c, arrow a b → arrow a c → b = c :=
    fun _ _ _ ⟨_, ah, hb⟩ ⟨_, ag, gc⟩ => Best.unique hb (Best.unique ag ah ▸ gc)
  have here {a} (cycle : TransGen arrow a a) : ¬Applicant.left s a :=
    have ⟨_, _, _, _, ha⟩ := cycle_previous a cycle
    ha.1.2
  obtain ⟨i, cycle⟩ := closed_walk arrow (¬Applicant.left s ·) ⟨remains, fun a here =>
    have ⟨h, ah⟩ := all a here
    (back here ah).imp fun _ hb => ⟨hb.1.2, h, ah, hb⟩⟩
  refine trade_of_group (fun a => TransGen arrow a a) ⟨i, cycle, here cycle⟩ fun a h member ah => ?_
  obtain ⟨c, hc⟩ := back (here member) ah
  obtain ⟨inside, apart⟩ := cycles_permute single member ⟨h, ah, hc⟩
  exact ⟨c, hc, inside, all c hc.1.2, fun b g also bg gc => apart b also ⟨g, bg, gc⟩⟩

/-- TTC stops only when every applicant has left. -/
theorem some_cycle (s : Trades) (m : Market) (i : Applicant) : ttc.stops s m → Applicant.left s i := by
  refine fun ⟨_, stuck⟩ => Classical.byContradiction fun remains => stuck (trade_of_cycles ⟨i, remains⟩ ?_)
  -- An applicant with nothing to point to could leave alone.
  exact fun a here => Classical.byContradiction fun nowhere =>
    stuck (trade_of_group (· = a) ⟨a, rfl, here⟩ fun _ h same ah => (nowhere ⟨h, same ▸ ah⟩).elim)

end Model
