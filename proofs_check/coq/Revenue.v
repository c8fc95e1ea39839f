(** The value, defined by an integral, is the most that the paper's LP pays for the run's z. *)

From KStage Require Export Loads.

Lemma finite_choice {A} (default : A) (P : nat -> A -> Prop) n :
  (forall j, j ∈ [n] -> exists a, P j a) -> exists g, forall j, j ∈ [n] -> P j (g j).
Proof.
  induction n; intro E; [exists (fun _ => default); lia |].
  destruct IHn as [g G]; [intros; apply E; lia |]. destruct (E (S n)) as [a Pa]; [lia |].
  exists (fun j => if (j =? S n)%nat then a else g j). intros j Rg.
  destruct (Nat.eqb_spec j (S n)) as [-> | N]; [assumption | apply G; lia].
Qed.

(** Two neighbouring levels, between which g falls to n or below. *)
Lemma crossing (g : R -> R) n far l : g far <= n -> forall lo, ascending lo l -> n < g lo ->
  exists a b, lo <= b /\ g a <= n < g b /\ forall p, member p l -> p <= b \/ a <= p.
Proof.
  intro Far. induction l as [| hi r IH]; simpl; intros lo A L; [exists far, lo; intuition lra |].
  destruct A as [B A]. destruct (Rlt_le_dec n (g hi)) as [More | Less].
  - destruct (IH hi A More) as (a & b & Hb & G & M). exists a, b. repeat split; try lra.
    intros p [E | Mp]; [lra | auto].
  - exists hi, lo. repeat split; try lra. intros p [E | M%(ascending_member _ _ _ A)]; lra.
Qed.

Ltac indicators :=
  repeat match goal with |- context [indicator (at_most ?t ?p)] =>
    destruct (indicator_le t p) as [[? ->] | [? ->]] end.

(** [kept r] is any mass at the instance's prices, of which the share r(p) is kept at each price p. *)
Section Dearest.
  Variables (I : instance) (V : valid I) (n : R) (N : 0 <= n) (kept : (R -> R) -> R).
  Hypothesis kept_le : forall r s, (forall p, member p (levels I) -> r p <= s p) -> kept r <= kept s.
  Hypothesis kept_mix : forall a b r s, kept (fun p => a * r p + b * s p) = a * kept r + b * kept s.
  Notation "[ t ≤ p ]" := (indicator (at_most t p)).

  Lemma keep_dearest : exists r, (forall p, 0 <= r p <= 1) /\ kept r <= n /\
    forall t, Rmin n (kept (fun p => [t ≤ p])) <= kept (fun p => r p * [t ≤ p]).
  Proof.
    set (g t := kept (fun p => [t ≤ p])). destruct (Rlt_le_dec n (g 0)) as [Over | Fits].
    - assert (Far : g (top_price I + 1) <= n).
      { apply Rle_trans with (kept (fun p => 0 * 0 + 0 * 0)).
        - apply kept_le; intros p M%member_le_top. fold (top_price I) in M. indicators; lra.
        - rewrite (kept_mix 0 0 (fun _ => 0) (fun _ => 0)). lra. }
      destruct (crossing g n _ _ Far 0 (levels_ascending I V) Over) as (a & b & _ & G & Between).
      assert (b < a).
      { apply Rnot_le_lt; intro. enough (g b <= g a) by lra. apply kept_le; intros. indicators; lra. }
      pose proof (share_bounds (n - g a) (g b - g a) ltac:(lra) ltac:(lra)) as W.
      set (w := (n - g a) / (g b - g a)) in *. set (r p := (1 - w) * [a ≤ p] + w * [b ≤ p]).
      assert (Full : kept r = n) by (unfold r; rewrite kept_mix; fold (g a) (g b); unfold w; field; lra).
      clearbody w. exists r. split; [intro; unfold r; indicators; lra |]. split; [lra |].
      intro t. destruct (Rlt_le_dec b t); [rewrite Rmin_r | rewrite Rmin_l; rewrite <- Full];
        apply kept_le; intros p M%Between; unfold r; indicators; lra.
    - exists (fun _ => 1). split; [intro; lra |]. split.
      + rewrite <- Fits. apply kept_le; intros p M%(ascending_member _ _ _ (levels_ascending I V)).
        indicators; lra.
      + intro. rewrite Rmin_r. apply kept_le; intros. lra.
  Qed.
End Dearest.

Section Vertex.
  Variables (I : instance) (z : shares) (j : nat).
  Hypotheses (V : valid I) (Z : feasible I z) (Rj : j ∈ [offline I]).
  Notation K := (stages I).
  Notation "[ t ≤ p ]" := (indicator (at_most t p)).

  Definition above (x : impressions) t := ∑ k ∈ [K], batch_sum I k (fun i c => x k i c j * [t ≤ price I k i c j]).

  Lemma revenue_by_levels x :
    ∑ k ∈ [K], batch_sum I k (fun i c => price I k i c j * x k i c j) = integral I (top_price I) (above x).
  Proof.
    unfold above. rewrite integral_sum. apply sum_eq; intros. rewrite integral_revenue by auto using top_price_nonneg.
    apply batch_eq; intros. rewrite Rmin_right by now apply price_bounds. ring.
  Qed.

  Lemma above_le_held x t : lp_feasible I z x -> above x t <= capacity I j * filled I z K j t.
  Proof.
    intros (_ & X & Capacity). rewrite held by auto. apply Rmin_glb; [rewrite <- (Capacity j Rj) |];
      apply sum_le; intros k Rk; apply batch_le; intros i c Ri Rc; specialize (X k Rk i Ri c Rc j Rj); cbv beta in X;
      destruct (indicator_le t (price I k i c j)) as [[_ ->] | [_ ->]]; lra.
  Qed.

  (** The mass that j keeps if it keeps the share r(p) of what it is sent at each price p. *)
  Definition kept (r : R -> R) :=
    ∑ k ∈ [K], batch_sum I k (fun i c => amount I k i c j * z k i c * r (price I k i c j)).

  Lemma kept_le r s : (forall p, member p (levels I) -> r p <= s p) -> kept r <= kept s.
  Proof.
    intro L. apply sum_le; intros. apply batch_le; intros.
    apply scale_le; [now apply mass_nonneg | now apply L, price_is_level].
  Qed.

  Lemma kept_mix a b r s : kept (fun p => a * r p + b * s p) = a * kept r + b * kept s.
  Proof.
    unfold kept. rewrite <- !sum_scale, <- sum_plus. apply sum_eq; intros.
    rewrite <- !batch_scale, <- batch_plus. apply batch_eq; intros. ring.
  Qed.

  Definition keeps_dearest (r : R -> R) : Prop :=
    (forall p, 0 <= r p <= 1) /\ kept r <= capacity I j /\
    forall t, Rmin (capacity I j) (kept (fun p => [t ≤ p])) <= kept (fun p => r p * [t ≤ p]).

  Lemma dearest_can_be_kept : exists r, keeps_dearest r.
  Proof. exact (keep_dearest I V _ (capacity_nonneg I V j Rj) kept kept_le kept_mix). Qed.
End Vertex.

Lemma lp_value_le_value I z x : valid I -> lp_feasible I z x -> lp_value I x <= value I z (stages I).
Proof.
  intros V X. apply sum_le; intros j Rj. rewrite revenue_by_levels, <- integral_scale by assumption.
  apply integral_le; auto. intro. apply above_le_held; auto. apply X.
Qed.

Lemma value_is_revenue_holds : value_is_revenue.
Proof.
  intros I z V Z.
  destruct (finite_choice (fun _ => 0) (keeps_dearest I z) (offline I)) as [r Rg]; [auto using dearest_can_be_kept |].
  set (x k i c j := amount I k i c j * z k i c * r j (price I k i c j)).
  assert (X : lp_feasible I z x).
  { split; [assumption |]. split; [| apply Rg]. intros k Rk i Ri c Rc j Rj.
    pose proof (mass_nonneg I z V Z k Rk i Ri c Rc j Rj) as M. pose proof (proj1 (Rg j Rj) (price I k i c j)).
    unfold x. cbv beta in M. revert M. generalize (amount I k i c j * z k i c). intros. nra. }
  exists x. split; [assumption |]. split; [| auto using lp_value_le_value].
  apply Rle_antisym; [now apply lp_value_le_value |]. apply sum_le; intros j Rj.
  rewrite revenue_by_levels, <- integral_scale by assumption. apply integral_le; auto. intro t.
  rewrite held by auto. eapply Rle_trans; [apply (proj2 (proj2 (Rg j Rj)) t) |].
  apply sum_le; intros. apply batch_le; intros. unfold x. lra.
Qed.
