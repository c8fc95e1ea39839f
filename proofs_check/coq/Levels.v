(** Arguments that go one vertex and one price level at a time, and runs that differ in one stage. *)

From KStage Require Export Revenue.

Lemma area_before l p g : forall lo, ascending lo l -> p <= lo -> area lo l p g = 0.
Proof.
  by_intervals l IH; [intros _ P | intros [B A] P; rewrite IH by (assumption || lra)]; rewrite !Rmin_right by lra; ring.
Qed.

Lemma top_is_level I : top_price I <= 0 \/ member (top_price I) (levels I).
Proof.
  unfold top_price. induction (levels I) as [| q r IH]; simpl; [lra |].
  destruct (Rlt_le_dec q (fold_right Rmax 0 r)) as [L | L]; [| right; left; now apply Rmax_left].
  destruct IH as [IH | IH]; [left; minmax; lra | right; right].
  now rewrite Rmax_right by lra.
Qed.

Definition overall I (g : nat -> R -> R) := ∑ j ∈ [offline I], integral I (top_price I) (g j).

Section Overall.
  Variable I : instance.

  Lemma overall_le g h : valid I -> (forall j t, j ∈ [offline I] -> g j t <= h j t) -> overall I g <= overall I h.
  Proof. intros V L. apply sum_le; intros. apply integral_le; auto. Qed.

  Lemma overall_eq g h : (forall j t, j ∈ [offline I] -> g j t = h j t) -> overall I g = overall I h.
  Proof. intro E. apply sum_eq; intros. apply integral_eq; auto. Qed.

  Lemma overall_plus g h : overall I g + overall I h = overall I (fun j t => g j t + h j t).
  Proof. unfold overall. rewrite <- sum_plus. apply sum_eq; intros. now rewrite integral_plus. Qed.

  Lemma overall_minus g h : overall I g - overall I h = overall I (fun j t => g j t - h j t).
  Proof. unfold overall. rewrite <- sum_minus. apply sum_eq; intros. now rewrite integral_minus. Qed.

  Lemma overall_scale a g : a * overall I g = overall I (fun j t => a * g j t).
  Proof. unfold overall. rewrite <- sum_scale. apply sum_eq; intros. now rewrite integral_scale. Qed.

  Lemma overall_sum n (g : nat -> nat -> R -> R) :
    ∑ k ∈ [n], overall I (g k) = overall I (fun j t => ∑ k ∈ [n], g k j t).
  Proof. unfold overall. rewrite sum_swap. apply sum_eq; intros. now rewrite integral_sum. Qed.

  Lemma overall_nonneg g : valid I -> (forall j t, j ∈ [offline I] -> 0 <= g j t) -> 0 <= overall I g.
  Proof. intros V L. apply sum_nonneg; intros. apply integral_nonneg; auto. Qed.

  Lemma overall_capacity (g : nat -> R -> R) :
    ∑ j ∈ [offline I], capacity I j * integral I (top_price I) (g j) = overall I (fun j t => capacity I j * g j t).
  Proof. apply sum_eq; intros. now rewrite integral_scale. Qed.

  Lemma value_overall z k : value I z k = overall I (fun j t => capacity I j * filled I z k j t).
  Proof. apply overall_capacity. Qed.
End Overall.

(** The share of a capacity n that a mass T fills, and what it adds to stage k's objective. *)
Definition share n T := if equals n 0 then 1 else Rmin 1 (T / n).
Definition worth K k n T := n * (share n T - F K k (share n T)).

Lemma filled_share I z k j t : filled I z k j t = share (capacity I j) (total I z k j t).
Proof. reflexivity. Qed.

Lemma objective_overall I z k :
  objective I z k = overall I (fun j t => worth (stages I) k (capacity I j) (total I z k j t)).
Proof. apply overall_capacity. Qed.

Lemma objective_last I z : objective I z (stages I) = value I z (stages I).
Proof.
  apply sum_eq; intros. f_equal. apply integral_eq; intro. rewrite F_last. ring.
Qed.

Lemma share_cases n T : 0 <= n -> 0 <= T ->
  share n T = 1 /\ n <= T \/ 0 <= share n T < 1 /\ T < n /\ n * share n T = T.
Proof.
  intros N P. unfold share.
  destruct (equals_spec n 0); [lra |].
  assert (D : n * (T / n) = T) by now field. assert (0 < n) by lra. revert D. generalize (T / n). intros r D.
  destruct (min_cases 1 r) as [[L ->] | [L ->]]; [left; nra |].
  destruct (Rlt_le_dec r 1); [right | left]; repeat split; nra.
Qed.

Lemma share_range n T : 0 <= n -> 0 <= T -> 0 <= share n T <= 1.
Proof. intros N P. pose proof (share_cases n T N P). lra. Qed.

Lemma share_held n T : 0 <= n -> 0 <= T -> n * share n T = Rmin n T.
Proof. intros N P. destruct (share_cases n T N P) as [[-> C] | C]; minmax; lra. Qed.

(** A price c that is 0 at a full level bounds what any other mass adds to it. *)
Lemma marginal n T T' c : 0 <= n -> 0 <= T -> 0 <= T' -> 0 <= c -> (share n T = 1 -> c = 0) ->
  c * (n * share n T' - n * share n T) <= c * (T' - T).
Proof.
  intros N P P' C Full. destruct (share_cases n T N P) as [[E _] | E]; [rewrite (Full E); lra |].
  apply scale_le; [assumption |]. rewrite (share_held n T') by assumption. minmax; lra.
Qed.

(** Weak duality at one level: the offline solution sends o_k in stage k, where a unit is worth a_k. *)
Lemma covered K (a o : nat -> R) b Rg n : 0 <= n -> 0 <= b ->
  (forall k, k ∈ [K] -> 0 <= a k /\ 0 <= o k /\ Rg <= b + a k) -> Rg * Rmin n (sum K o) <= n * b + ∑ k ∈ [K], a k * o k.
Proof.
  intros N B A. assert (O : 0 <= sum K o) by (apply sum_nonneg; intros; now apply A).
  assert (L : Rmax 0 (Rg - b) * sum K o <= ∑ k ∈ [K], a k * o k).
  { rewrite <- sum_scale. apply sum_le; intros k Rk%A. apply scale_le_r; minmax; lra. }
  assert (H : 0 <= Rmin n (sum K o)) by now apply Rmin_glb.
  pose proof (scale_le _ _ _ B (Rmin_l n (sum K o))). pose proof (scale_le _ _ _ H (Rmax_r 0 (Rg - b))).
  pose proof (scale_le _ _ _ (Rmax_l 0 (Rg - b)) (Rmin_r n (sum K o))). lra.
Qed.

Section Level.
  Variables (I : instance) (z : shares) (j : nat) (t : R).
  Hypotheses (V : valid I) (Z : feasible I z) (Rj : j ∈ [offline I]).

  Lemma filled_first : 0 < capacity I j -> filled I z 0 j t = 0.
  Proof. pose proof (held_first I z V Z j Rj t). nra. Qed.

  (** Whatever is disposed of meets a full level. *)
  Lemma sent_is_held k c : k ∈ [stages I] -> (filled I z k j t = 1 -> c = 0) ->
    c * sent I z k j t = c * (capacity I j * (filled I z k j t - filled I z (k - 1) j t)).
  Proof.
    intros Rk Full. pose proof (total_step I z j k t ltac:(lia)). pose proof (sent_nonneg I z V Z j Rj k t Rk).
    destruct (filled_cases I z V Z j Rj k t ltac:(lia)) as [[E _] | C]; [rewrite (Full E); ring |].
    f_equal. destruct (filled_cases I z V Z j Rj (k - 1) t ltac:(lia)); lra.
  Qed.
End Level.

Lemma value_nonneg I z k : valid I -> feasible I z -> (k <= stages I)%nat -> 0 <= value I z k.
Proof.
  intros V Z L. rewrite value_overall. apply overall_nonneg; auto. intros j t Rj.
  apply Rmult_le_pos; [now apply V | now apply filled_bounds].
Qed.

Lemma switch_at z k z' : switch z k z' k = z' k.
Proof. unfold switch. now rewrite Nat.eqb_refl. Qed.

Lemma switch_off z k z' s : s <> k -> switch z k z' s = z s.
Proof. unfold switch. now intros ->%Nat.eqb_neq. Qed.

Lemma switch_feasible I z k z' : feasible I z -> feasible I z' -> feasible I (switch z k z').
Proof. intros Z Z' s. unfold switch. destruct (s =? k)%nat; [apply Z' | apply Z]. Qed.

Lemma total_same I z z' k j t : (forall s, s ∈ [k] -> z s = z' s) -> total I z k j t = total I z' k j t.
Proof. intro E. apply sum_eq; intros. unfold sent. now rewrite E. Qed.

Lemma total_switch I z k z' j t : (1 <= k)%nat ->
  total I (switch z k z') k j t = total I z (k - 1) j t + sent I z' k j t.
Proof.
  intro L. rewrite total_step, (total_same I _ z) by (intros; try apply switch_off; lia).
  unfold sent. now rewrite switch_at.
Qed.

(** What the paper's first K − 1 stages pay at one level. *)
Lemma paper_level K (y : nat -> R) : (1 <= K)%nat -> y O = 0 -> (forall s, s ∈ [K - 1] -> y (s - 1)%nat <= y s) ->
  y (K - 1)%nat <= 1 ->
  let paid := y (K - 1)%nat - ∑ s ∈ [K - 1], (1 - f K s (y s)) * (y s - y (s - 1)%nat) in
  0 <= paid /\ Gamma K <= paid + (1 - y (K - 1)%nat) /\ forall k, k ∈ [K - 1] -> Gamma K <= paid + (1 - f K k (y k)).
Proof.
  intros L Z Up Top paid. set (term s := (y s - y (s - 1)%nat) * f K s (y s)).
  assert (E : paid = sum (K - 1) term).
  { unfold paid. rewrite (sum_eq _ _ (fun s => y s - y (s - 1)%nat - term s)) by (intros; unfold term; ring).
    rewrite sum_minus, sum_telescope. lra. }
  assert (Rise : forall a b, (a <= b)%nat -> (b <= K - 1)%nat -> y a <= y b).
  { induction 1 as [| b _ IH]; intro; [lra |]. rewrite IH, <- (Up (S b)) by lia.
    now replace (S b - 1)%nat with b by lia. }
  assert (P : forall s, s ∈ [K - 1] -> 0 <= term s).
  { intros s Rg. pose proof (Up s Rg). pose proof (Rise O s ltac:(lia) ltac:(lia)).
    pose proof (Rise s (K - 1)%nat ltac:(lia) ltac:(lia)). apply Rmult_le_pos; [| apply f_bounds; [lia |]]; lra. }
  assert (C : forall k, (k <= K - 1)%nat -> Gamma K <= paid + (1 - f K k (y k))).
  { intros k Rg. pose proof (sum_prefix k _ term Rg P). pose proof (Rise k _ Rg (le_n _)).
    destruct (telescoped K k y) as [_ B]; [lia | easy | intros; apply Up; lia | lra |]. fold term in B. lra. }
  split; [rewrite E; now apply sum_nonneg |]. split; [| intros; apply C; lia].
  rewrite <- (f_linear K (K - 1) (y (K - 1)%nat)) by lia. now apply C.
Qed.
