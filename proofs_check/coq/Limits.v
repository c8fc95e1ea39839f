(** Limits, and why a bounded program has an optimal solution.

    An approach N says which points x count as within δ, for each δ > 0. The steps t that tend to 0 are one approach,
    and the solutions that come ever closer to a supremum are another. *)

Require Import Classical_Prop ClassicalDedekindReals.
From KStage Require Export Levels.

Section Approach.
  Context {X : Type}.
  Implicit Types (N : R -> X -> Prop) (g h : X -> R).

  Definition is_approach N :=
    (forall d, 0 < d -> exists x, N d x) /\ forall d e x, d <= e -> N d x -> N e x.
  Definition tends N h a := forall e, 0 < e -> exists d, 0 < d /\ forall x, N d x -> Rabs (h x - a) < e.

  Variables (N : R -> X -> Prop) (A : is_approach N).

  Lemma tends_le h a b d : tends N h a -> 0 < d -> (forall x, N d x -> h x <= b) -> a <= b.
  Proof.
    intros T D L. apply Rnot_lt_le; intro. destruct (T (a - b)) as (e & E & Near); [lra |].
    destruct (proj1 A (Rmin d e)) as [x Nx]; [now apply Rmin_pos |].
    specialize (L x (proj2 A _ _ _ (Rmin_l d e) Nx)).
    pose proof (Near x (proj2 A _ _ _ (Rmin_r d e) Nx)) as ?%Rabs_def2.
    lra.
  Qed.

  Lemma tends_const a : tends N (fun _ => a) a.
  Proof. intros e E. exists 1. split; [lra |]. intros. apply Rabs_def1; lra. Qed.

  Lemma tends_plus g h a b : tends N g a -> tends N h b -> tends N (fun x => g x + h x) (a + b).
  Proof.
    intros G H e E. destruct (G (e / 2)) as (c & C & NG); [lra |]. destruct (H (e / 2)) as (d & D & NH); [lra |].
    exists (Rmin c d). split; [now apply Rmin_pos |]. intros x Nx.
    pose proof (NG x (proj2 A _ _ _ (Rmin_l c d) Nx)) as ?%Rabs_def2.
    pose proof (NH x (proj2 A _ _ _ (Rmin_r c d) Nx)) as ?%Rabs_def2. apply Rabs_def1; lra.
  Qed.

  Lemma tends_through (phi : R -> R) h a : continuity_pt phi a -> tends N h a -> tends N (fun x => phi (h x)) (phi a).
  Proof.
    intros C T e E. destruct (C e E) as (c & Pos & Near). destruct (T c Pos) as (d & D & Close). exists d.
    split; [easy |]. intros x Nx%Close. destruct (Req_dec a (h x)) as [<- |]; [apply Rabs_def1; lra | now apply Near].
  Qed.

  Lemma tends_scale c h a : tends N h a -> tends N (fun x => c * h x) (c * a).
  Proof. apply (tends_through (fun u => c * u)). reg. Qed.

  Lemma tends_scale_r c h a : tends N h a -> tends N (fun x => h x * c) (a * c).
  Proof. apply (tends_through (fun u => u * c)). reg. Qed.

  Lemma tends_minus g h a b : tends N g a -> tends N h b -> tends N (fun x => g x - h x) (a - b).
  Proof. intros G H. apply tends_plus, (tends_through (fun u => - u)); auto. reg. Qed.

  Lemma tends_sum n (h : nat -> X -> R) a :
    (forall i, i ∈ [n] -> tends N (h i) (a i)) -> tends N (fun x => ∑ i ∈ [n], h i x) (sum n a).
  Proof.
    induction n; intro T; [exact (tends_const 0) |].
    with_strategy transparent [sum] (cbn [sum]). apply tends_plus; [apply IHn; intros |]; apply T; lia.
  Qed.

  Lemma tends_overall I (h : X -> nat -> R -> R) a :
    (forall j t, j ∈ [offline I] -> tends N (fun x => h x j t) (a j t)) ->
    tends N (fun x => overall I (h x)) (overall I a).
  Proof.
    intro T. apply tends_sum; intros j Rj. unfold integral. generalize 0.
    induction (levels I); intro lo; cbn [area]; auto using tends_plus, tends_scale.
  Qed.

  (** The approach can be narrowed so that a bounded h has a limit, namely its upper limit. *)
  Lemma upper_limit h bound : (forall d x, N d x -> 0 <= h x <= bound) ->
    { a | is_approach (fun d x => N d x /\ Rabs (h x - a) < d) }.
  Proof.
    intro B. set (reached a := forall d, 0 < d -> exists x, N d x /\ a <= h x).
    destruct (completeness reached) as (a & Upper & Least).
    - exists bound. intros a Ra. destruct (Ra 1) as (x & Nx%B & ?); lra.
    - exists 0. intros d [x Nx]%(proj1 A). exists x. split; [easy | now apply (B d)].
    - exists a. split; [| intros d e x L [Nx ?]; split; [now apply (proj2 A d) | lra]].
      intros d D. apply NNPP; intro None. enough (a <= a - d) by lra. apply Least; intros b Rb.
      apply Rnot_lt_le; intro. enough (a + d <= a) by lra. apply Upper; intros e E.
      destruct (Rb (Rmin d e)) as (x & Nx & Above); [now apply Rmin_pos |].
      exists x. split; [exact (proj2 A _ _ _ (Rmin_r d e) Nx) |]. apply Rnot_lt_le; intro. apply None. exists x.
      split; [exact (proj2 A _ _ _ (Rmin_l d e) Nx) | apply Rabs_def1; lra].
  Qed.
End Approach.

(** The same for finitely many coordinates, one after another. *)
Lemma cluster_point {X} (entry : X -> nat -> nat -> R) (bound : nat -> R) l : forall N, is_approach N ->
  (forall d x i c, N d x -> In (i, c) l -> 0 <= entry x i c <= bound i) ->
  { p | exists M, is_approach M /\ (forall d x, M d x -> N d x) /\
        forall i c, In (i, c) l -> tends M (fun x => entry x i c) (p i c) }.
Proof.
  induction l as [| [i c] l IH]; intros N A B; [now exists (fun _ _ => 0), N |].
  destruct (upper_limit N A (fun x => entry x i c) (bound i)) as [a A']; [eauto with datatypes |].
  destruct (IH _ A') as [p P]; [intros d x ? ? [Nx _]; eauto with datatypes |].
  exists (fun i' c' => if ((i' =? i) && (c' =? c))%nat then a else p i' c'). destruct P as (M & AM & Finer & T).
  exists M. split; [easy |]. split; [now apply Finer |]. intros i' c' Listed.
  destruct (Nat.eqb_spec i' i) as [-> |], (Nat.eqb_spec c' c) as [-> |]; try (apply T; now destruct Listed as [[=] |];
    try congruence).
  intros e E. exists e. split; [easy | now apply Finer].
Qed.

(** A bounded function on a bounded set has a point p that solutions approach as their values rise to the supremum.
    The point is given as data, so that an algorithm can answer with it and no axiom of choice is needed. *)
Lemma maximizing_point {X} (entry : X -> nat -> nat -> R) (domain : X -> Prop) (phi : X -> R) bound most
    rows (columns : nat -> nat) :
  (exists x, domain x) -> (forall x, domain x -> phi x <= most) ->
  (forall x i c, domain x -> i ∈ [rows] -> c ∈ [columns i] -> 0 <= entry x i c <= bound i) ->
  { p | exists M, is_approach M /\ (forall d x, M d x -> domain x) /\
        (forall i c, i ∈ [rows] -> c ∈ [columns i] -> tends M (fun x => entry x i c) (p i c)) /\
        forall h a, tends M h a -> (forall x, domain x -> phi x <= h x) -> forall x, domain x -> phi x <= a }.
Proof.
  intros Some Most Bounded. destruct (completeness (fun v => exists x, domain x /\ v = phi x)) as (v & Upper & Least).
  { exists most. intros ? (x & D & ->). auto. }
  { destruct Some as [x D]. eauto. }
  set (l := flat_map (fun i => map (pair i) (seq 1 (columns i))) (seq 1 rows)).
  assert (Listed : forall i c, In (i, c) l <-> i ∈ [rows] /\ c ∈ [columns i]).
  { intros i c. unfold l. rewrite in_flat_map. split.
    - intros (? & ?%in_seq & (? & [= -> ->] & ?%in_seq)%in_map_iff). lia.
    - exists i. split; [| apply in_map]; apply in_seq; lia. }
  destruct (cluster_point entry bound l (fun d x => domain x /\ v - d < phi x)) as [p P].
  - split; [| intros d e x L [D ?]; split; [easy | lra]]. intros d D. apply NNPP; intro None.
    enough (v <= v - d) by lra. apply Least; intros ? (x & Dx & ->). apply Rnot_lt_le. eauto.
  - intros d x i c [D _] [Ri Rc]%Listed. auto.
  - exists p. destruct P as (M & A & Finer & T). exists M. split; [easy |]. split; [apply Finer |].
    split; [intros; now apply T, Listed |]. intros h a Th Above x D. rewrite (Upper (phi x)) by eauto.
    apply Rnot_lt_le; intro. enough (0 - a <= 0 - (v - (v - a) / 2)) by lra.
    apply (tends_le M A _ _ _ ((v - a) / 2) (tends_minus M A _ _ _ _ (tends_const M 0) Th)); [lra |].
    intros x' [D'%Above ?]%Finer. lra.
Qed.

(** Steps t in (0, 1] that tend to 0. *)
Definition small_steps d t := 0 < t < d /\ t <= 1.

Lemma small_steps_approach : is_approach small_steps.
Proof. unfold small_steps. split; [intros d D; exists (Rmin (d / 2) 1); minmax | intros]; lra. Qed.

Lemma step_tends a b : tends small_steps (fun t => a + t * b) a.
Proof.
  replace a with (a + 0 * b) at 1 by ring. apply (tends_through _ (fun t => a + t * b) (fun t => t)); [reg |].
  intros e E. exists e. split; [easy |]. intros t [? _]. apply Rabs_def1; lra.
Qed.

Lemma nonexpansive_is_continuous (phi : R -> R) :
  (forall u v, u <= v -> 0 <= phi v - phi u <= v - u) -> continuity phi.
Proof.
  intros L a e E. exists e. split; [easy |]. intros u [_ ?%Rabs_def2]. pose proof (L a u). pose proof (L u a).
  apply Rabs_def1; lra.
Qed.

(** Any statement can be decided inside a definition, by the axioms of the real numbers. *)
Lemma decide (P : Prop) : {P} + {~ P}.
Proof. destruct (sig_not_dec P); [left; now apply NNPP | now right]. Qed.
