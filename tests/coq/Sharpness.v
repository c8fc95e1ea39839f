(** The theorems speak of the same algorithms, so each refutes a stronger form of the other. *)

From KStage Require Import Sums Levels Schedules Online Example.
From KStage Require Theorems.

(** No algorithm earns more than Γ(K) on every instance. *)
Goal forall eps A, 0 < eps -> ~ forall I, well_formed I ->
  feasible I (play A I) /\ forall z x, lp_feasible I z x -> (Gamma (stages I) + eps) * lp_value I x <= earns A I.
Proof.
  intros eps A P Better. pose proof (fun n a e => Better _ (unweighted_well_formed 3 n a e ltac:(lia))) as B.
  destruct (proj1 (Theorems.theorem_3 3%nat ltac:(lia)) A) as (a & e & _ & _ & (zx & X & E & _) & Held);
    [intros n a e; apply B |].
  apply B in X. rewrite E in X. cbn [stages unweighted matching] in X. pose proof (INR_ge_1 (3 ^ (3 - 1)) ltac:(simpl; lia)). nra.
Qed.

(** No adversary holds every algorithm below Γ(K). *)
Goal forall eps, 0 < eps -> ~ forall A, feasible_algorithm 3 A ->
  exists a e, optimum (unweighted 3 9 a e) 9 /\ earns A (unweighted 3 9 a e) <= (Gamma 3 - eps) * 9.
Proof.
  intros eps P Worse. destruct Theorems.algorithm_exists as (A & _ & Good).
  pose proof (fun n a e => Good _ (unweighted_well_formed 3 n a e ltac:(lia))) as G.
  destruct (Worse A) as (a & e & (zx & X & E & _) & Held); [intros n a e; apply G |].
  apply G in X. rewrite E in X. cbn [stages unweighted matching] in X. lra.
Qed.

(** A greedy stage's gap must count more than λ_k times. The schedule is x, then greedy, and the greedy stage idles. *)
Definition greedy k := (k =? 2)%nat.
Definition lambda k := if greedy k then 3 / 4 else 1.

Goal trajectory_conditions greedy (fun _ x => x) 2 lambda (3 / 4).
Proof.
  intros y c (Y0 & Top & Y). destruct (Y 1%nat ltac:(lia)) as [A C1], (Y 2%nat ltac:(lia)) as (B & C2 & Free).
  cbn in A, C1, B. cbv zeta. setoid_rewrite sum_S. setoid_rewrite sum_S. setoid_rewrite sum_O. cbn. clear Y.
  assert (0 <= (y 1%nat - (1 / 2)) * (y 1%nat - (1 / 2))) by (generalize (y 1%nat - (1 / 2)); intro; nra).
  assert (0 <= (1 - c 2%nat) * (y 2%nat - y 1%nat)) by nra.
  split; [| intros k Rk; assert (k = 1 \/ k = 2)%nat as [-> | ->] by lia; cbn]; rewrite C1, Y0; nra.
Qed.

Goal let I := hard 2 in let z k (_ _ : nat) := indicator (k =? 1)%nat * 2 in
  let theta j := indicator (j =? 2)%nat in let x k (_ : nat) c j := indicator ((c =? k) && (j =? k))%nat * 4 in
  run I z theta /\ lp_feasible I (fun k i c => x k i c c) x /\
  value I z 2 + ∑ k ∈ [2], lambda k * schedule_gap greedy (fun _ x => x) I z (fun _ => theta) k + (1 / 2) <=
  (3 / 4) * lp_value I x.
Proof. by_computation. Qed.
