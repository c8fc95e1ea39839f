(** A run that meets the guarantee with equality, by computation. *)

From Coq Require Import Lia.
From KStage Require Import Statements.

Fixpoint each (n : nat) (P : nat -> Prop) : Prop := match n with O => True | S m => each m P /\ P n end.

Lemma each_covers n P : each n P -> forall i, i ∈ [n] -> P i.
Proof.
  induction n; intros E i R; [lia |]. destruct E, (Nat.eq_dec i (S n)) as [-> | N]; [assumption |].
  apply IHn; [assumption | lia].
Qed.

(** Proves [run], [lp_feasible] and the like of concrete data, one index at a time. *)
Ltac by_computation :=
  cbv beta delta [run valid lp_feasible feasible each_offer each_arrival] zeta;
  repeat lazymatch goal with
  | |- True => constructor
  | |- _ /\ _ => split
  | |- forall i, i ∈ [?n] -> @?P i =>
      let m := eval vm_compute in n in refine (each_covers m P _); cbv beta iota fix delta [each]
  | |- _ <= _ => apply Qle_bool_imp_le; vm_compute; reflexivity
  | |- _ == _ => vm_compute; reflexivity
  | |- (_ <= _)%nat => apply Nat.leb_le; vm_compute; reflexivity
  end;
  lazymatch goal with |- ?G => fail "Computation does not confirm" G end.

(** Each batch fills a third of every vertex that it sees; offline, batch k fills the vertices that it sees last. *)
Lemma tight_example_holds : tight_example.
Proof.
  exists (fun k _ c => indicator (k <=? c)%nat * size_U 3 c / 3), (fun j => indicator (j =? 3)%nat).
  exists (fun k _ c => indicator (c =? k)%nat * size_U 3 k).
  exists (fun k _ c j => indicator ((c =? k) && (j =? k))%nat * size_U 3 k).
  by_computation.
Qed.
